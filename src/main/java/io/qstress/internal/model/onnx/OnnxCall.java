package io.qstress.internal.model.onnx;

import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.OrtUtil;
import io.qstress.api.Batch;
import io.qstress.api.InvalidJobException;
import io.qstress.api.ModelFailedException;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.Vocabulary;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One run of an ONNX model: a batch goes in as tensors, and the outputs come back as arrays.
 *
 * @param inputs the input tensors
 * @param vocabularies for each feature, how its text is sent
 * @param scoreOutput the output of numbers, if there is one
 * @param labelOutput the output of decisions, if there is one
 */
record OnnxCall(
        List<Input> inputs,
        List<Vocabulary> vocabularies,
        @Nullable String scoreOutput,
        @Nullable String labelOutput) implements Serializable {
    static final Set<OnnxJavaType> TYPES = Set.of(
            OnnxJavaType.FLOAT,
            OnnxJavaType.DOUBLE,
            OnnxJavaType.INT32,
            OnnxJavaType.INT64,
            OnnxJavaType.BOOL,
            OnnxJavaType.STRING);

    private static final int BATCH = 1024;

    /** The usual labels, which are not spelt afresh for each row. */
    private static final List<String> NUMBERED = OutputMeaning.numbered(100);

    /** An input tensor, which takes {@code width} features from the {@code first}. A size below 0 in its shape is open. */
    record Input(String name, OnnxJavaType type, long[] shape, int first, int width) implements Serializable {
        long[] shape(int rows) {
            long[] closed = Arrays.stream(shape).map(Math::abs).toArray();
            closed[0] = rows;
            if (closed.length == 2) {
                closed[1] = width;
            }
            return closed;
        }
    }

    /**
     * @param cells the scores, row after row
     * @param width how many scores a row has
     * @param labels each row's label, or none
     */
    record Output(double[] cells, int width, String[] labels) {}

    /** The number of rows that the model insists on, or 0. */
    private int fixedSize() {
        return (int) inputs.stream().mapToLong(input -> input.shape()[0]).reduce(0, Math::max);
    }

    int batchSize() {
        return fixedSize() > 0 ? fixedSize() : BATCH;
    }

    List<String> outputs() {
        return Stream.concat(Stream.ofNullable(scoreOutput), Stream.ofNullable(labelOutput))
                .toList();
    }

    /** Runs a batch, with each numeric feature's values as {@code source} gives them. */
    Output run(OrtSession session, Batch batch, IntFunction<double[]> source) {
        int rows = Math.max(fixedSize(), batch.size());
        Map<String, OnnxTensor> tensors = new HashMap<>();
        try {
            for (Input input : inputs) {
                tensors.put(input.name(), tensor(input, batch, source, rows));
            }
            try (OrtSession.Result result = session.run(tensors, Set.copyOf(outputs()))) {
                double[] cells = scoreOutput == null ? new double[0] : numbers(output(result, scoreOutput, rows));
                String[] labels = labelOutput == null ? new String[0] : labels(output(result, labelOutput, rows));
                return new Output(cells, cells.length / rows, labels);
            }
        } catch (OrtException e) {
            throw new ModelFailedException("Cannot score with the ONNX model: " + Failures.reason(e), e);
        } finally {
            tensors.values().forEach(OnnxTensor::close);
        }
    }

    /** A batch that is short of a fixed size is padded with its last row. */
    private OnnxTensor tensor(Input input, Batch batch, IntFunction<double[]> source, int rows) throws OrtException {
        int width = input.width();
        int last = batch.size() - 1;
        if (input.type() == OnnxJavaType.STRING) {
            String[] cells = new String[rows * width];
            for (int f = 0; f < width; f++) {
                @Nullable String[] texts = batch.texts(input.first() + f);
                Vocabulary vocabulary = vocabularies.get(input.first() + f);
                for (int i = 0; i < rows; i++) {
                    cells[i * width + f] = Objects.requireNonNullElse(vocabulary.settle(texts[Math.min(i, last)]), "");
                }
            }
            return OnnxTensor.createTensor(OrtEnvironment.getEnvironment(), cells, input.shape(rows));
        }
        int size = input.type().size;
        ByteBuffer cells = ByteBuffer.allocateDirect(rows * width * size).order(ByteOrder.nativeOrder());
        for (int f = 0; f < width; f++) {
            double[] numbers = source.apply(input.first() + f);
            for (int i = 0; i < rows; i++) {
                double number = numbers[Math.min(i, last)];
                int at = (i * width + f) * size;
                switch (input.type()) {
                    case FLOAT -> cells.putFloat(at, (float) number);
                    case DOUBLE -> cells.putDouble(at, number);
                    case INT64 -> cells.putLong(at, whole(number, input));
                    case INT32 -> cells.putInt(at, Math.toIntExact(whole(number, input)));
                    default -> cells.put(at, (byte) (whole(number, input) == 0 ? 0 : 1));
                }
            }
        }
        return OnnxTensor.createTensor(OrtEnvironment.getEnvironment(), cells, input.shape(rows), input.type());
    }

    private static long whole(double number, Input input) {
        if (number != Math.rint(number)) {
            throw new InvalidJobException(
                    "Cannot feed " + (Double.isNaN(number) ? "a missing value" : Numbers.exact(number))
                            + " to the ONNX input \"" + input.name()
                            + "\": it takes whole numbers. Set round = true where the column is perturbed, or round it and fill its gaps in model.features.");
        }
        return (long) number;
    }

    private OnnxTensor output(OrtSession.Result result, String name, int rows) {
        OnnxTensor tensor = (OnnxTensor) result.get(name).orElseThrow();
        long size = tensor.getInfo().getNumElements();
        if (size == 0 || size % rows != 0 || (name.equals(labelOutput) && size != rows)) {
            throw new InvalidJobException(
                    "Cannot read the ONNX output \"" + name + "\": it has the shape "
                            + Arrays.toString(tensor.getInfo().getShape()) + " for " + rows
                            + " rows. Name another in model.output, or export the model with one label and as many scores for each row.");
        }
        return tensor;
    }

    private static String[] labels(OnnxTensor tensor) throws OrtException {
        if (tensor.getInfo().type == OnnxJavaType.STRING) {
            return OrtUtil.flattenString(tensor.getValue());
        }
        return Arrays.stream(numbers(tensor))
                .mapToObj(x -> x >= 0 && x < NUMBERED.size() ? NUMBERED.get((int) x) : Long.toString((long) x))
                .toArray(String[]::new);
    }

    private static double[] numbers(OnnxTensor tensor) {
        ByteBuffer bytes = tensor.getByteBuffer().order(ByteOrder.nativeOrder());
        double[] numbers = new double[(int) tensor.getInfo().getNumElements()];
        OnnxJavaType type = tensor.getInfo().type;
        for (int i = 0; i < numbers.length; i++) {
            numbers[i] = switch (type) {
                case FLOAT -> bytes.getFloat();
                case DOUBLE -> bytes.getDouble();
                case INT64 -> (double) bytes.getLong();
                case INT32 -> bytes.getInt();
                default -> bytes.get();
            };
        }
        return numbers;
    }
}
