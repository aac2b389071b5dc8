package io.qstress.internal.model;

import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.OrtUtil;
import io.qstress.api.Batch;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Task;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/** Runs an ONNX model on an executor. The JVM's tasks share one session, and each runs it on its own thread. */
record OnnxEngine(Broadcast<Shipment> shipment, List<Input> inputs, String output, Meaning meaning, String missingText)
        implements Engine {
    static final Set<OnnxJavaType> TYPES = Set.of(
            OnnxJavaType.FLOAT,
            OnnxJavaType.DOUBLE,
            OnnxJavaType.INT32,
            OnnxJavaType.INT64,
            OnnxJavaType.BOOL,
            OnnxJavaType.STRING);

    private static final int BATCH = 1024;
    private static final long START_STACK = 256 << 20;
    private static final Cleaner CLEANER = Cleaner.create();

    /** An input tensor, which takes {@code width} features from the {@code first}. A size below 0 in its shape is open. */
    record Input(String name, OnnxJavaType type, long[] shape, int first, int width) implements Serializable {}

    /** Holds a session, whose native memory is freed once the broadcast has gone. */
    private record Loaded(OrtSession session) {}

    /**
     * Unless ORT_DISABLE_TELEMETRY is set, the runtime starts by matching a recursive pattern against the JVM's command
     * line. Spark's is long enough to overflow an ordinary stack, which kills the JVM.
     */
    private static synchronized OrtEnvironment start() throws OrtException {
        FutureTask<OrtEnvironment> start = new FutureTask<>(OrtEnvironment::getEnvironment);
        new Thread(null, start, "qstress-onnx-start", START_STACK).start();
        try {
            OrtEnvironment environment = start.get();
            environment.setTelemetry(false);
            return environment;
        } catch (ExecutionException | InterruptedException e) {
            throw new ModelFailure("Cannot start ONNX Runtime: " + Failures.reason(e), e);
        }
    }

    static OrtSession open(byte[] model) throws OrtException {
        OrtEnvironment environment = start();
        try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
            options.setIntraOpNumThreads(1);
            options.setSessionLogLevel(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL);
            return environment.createSession(model, options);
        }
    }

    private static Loaded load(byte[][] parts) {
        try {
            OrtSession session = open(parts[0]);
            Loaded loaded = new Loaded(session);
            CLEANER.register(loaded, () -> {
                try {
                    session.close();
                } catch (OrtException e) {
                    throw new IllegalStateException(e);
                }
            });
            return loaded;
        } catch (OrtException e) {
            throw new ModelFailure("Cannot load the ONNX model on an executor: " + Failures.reason(e), e);
        }
    }

    /** The number of rows that the model insists on, or 0. */
    private int fixedSize() {
        return (int) Math.max(
                0, inputs.stream().mapToLong(input -> input.shape()[0]).max().orElse(0));
    }

    @Override
    public int batchSize() {
        return fixedSize() > 0 ? fixedSize() : BATCH;
    }

    @Override
    public void score(Batch batch, double[] scores, @Nullable String[] classes) {
        Loaded loaded = shipment.value().load(Loaded.class, OnnxEngine::load);
        int rows = Math.max(fixedSize(), batch.size());
        Map<String, OnnxTensor> tensors = new HashMap<>();
        try {
            for (Input input : inputs) {
                tensors.put(input.name(), tensor(input, batch, rows));
            }
            try (OrtSession.Result result = loaded.session().run(tensors, Set.of(output))) {
                read((OnnxTensor) result.get(0), rows, scores, classes);
            }
        } catch (OrtException e) {
            throw new ModelFailure("Cannot score with the ONNX model: " + Failures.reason(e), e);
        } finally {
            tensors.values().forEach(OnnxTensor::close);
            Reference.reachabilityFence(loaded);
        }
    }

    /** A batch that is short of a fixed size is padded with its last row. */
    private OnnxTensor tensor(Input input, Batch batch, int rows) throws OrtException {
        long[] shape = Arrays.stream(input.shape()).map(Math::abs).toArray();
        shape[0] = rows;
        if (shape.length == 2) {
            shape[1] = input.width();
        }
        int width = input.width();
        int last = batch.size() - 1;
        if (input.type() == OnnxJavaType.STRING) {
            String[] cells = new String[rows * width];
            for (int f = 0; f < width; f++) {
                @Nullable String[] texts = batch.texts(input.first() + f);
                for (int i = 0; i < rows; i++) {
                    cells[i * width + f] = Objects.requireNonNullElse(texts[Math.min(i, last)], missingText);
                }
            }
            return OnnxTensor.createTensor(OrtEnvironment.getEnvironment(), cells, shape);
        }
        int size = input.type().size;
        ByteBuffer cells = ByteBuffer.allocateDirect(rows * width * size).order(ByteOrder.nativeOrder());
        for (int f = 0; f < width; f++) {
            double[] numbers = batch.numbers(input.first() + f);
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
        return OnnxTensor.createTensor(OrtEnvironment.getEnvironment(), cells, shape, input.type());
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

    private void read(OnnxTensor tensor, int rows, double[] scores, @Nullable String[] classes) throws OrtException {
        OnnxJavaType type = tensor.getInfo().type;
        boolean labels = type == OnnxJavaType.STRING
                || (type != OnnxJavaType.FLOAT
                        && type != OnnxJavaType.DOUBLE
                        && !meaning.classes().isEmpty());
        int width = labels ? 1 : Math.max(1, meaning.classes().size());
        if (tensor.getInfo().getNumElements() != (long) rows * width) {
            throw new InvalidJobException(
                    "Cannot read the ONNX output \"" + output + "\": it has the shape "
                            + Arrays.toString(tensor.getInfo().getShape()) + " for " + rows + " rows, where " + width
                            + " for each row was expected. Name another in model.output, or export the model with its output's shape.");
        }
        boolean many = meaning.task() == Task.MULTICLASS;
        String[] words = type == OnnxJavaType.STRING ? OrtUtil.flattenString(tensor.getValue()) : null;
        double[] numbers = words == null ? numbers(tensor, rows * width) : new double[0];
        for (int i = 0; i < scores.length; i++) {
            if (labels) {
                String label = words != null ? words[i] : Numbers.exact(numbers[i]);
                scores[i] = !many
                        ? (meaning.classes().indexOf(label) == meaning.positive() ? 1 : 0)
                        : words != null ? 1 : numbers[i];
                classes[i] = many ? label : null;
            } else {
                int chosen = meaning.choose(numbers, i * width);
                scores[i] = numbers[i * width + chosen];
                classes[i] = many && width > 1 ? meaning.classes().get(chosen) : null;
            }
        }
    }

    private static double[] numbers(OnnxTensor tensor, int count) {
        ByteBuffer bytes = tensor.getByteBuffer().order(ByteOrder.nativeOrder());
        double[] numbers = new double[count];
        OnnxJavaType type = tensor.getInfo().type;
        for (int i = 0; i < count; i++) {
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
