package io.qstress.bench;

import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.Results;
import io.qstress.testing.OnnxModels;
import java.io.IOException;
import java.nio.FloatBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** What is spent around an ONNX model. Each audit includes its summary, and writes no rows. */
final class OnnxBench {

    private static final List<String> FEATURES = List.of("x", "a", "b", "k");
    /** The size of qstress's own batches. */
    private static final int BATCH = 1024;

    private OnnxBench() {}

    /** A network with two hidden layers. The peer has the batches of one θ ready in memory, and repeats them for more. */
    static void run() throws IOException, OrtException {
        int width = 64;
        Random random = new Random(1);
        BiFunction<Integer, Integer, double[]> weights = (from, to) -> random.doubles((long) from * to)
                .map(u -> (u - 0.5) / Math.sqrt(from))
                .toArray();
        String file = new OnnxModels()
                .input("X", OnnxModels.FLOAT, -1, 4)
                .weights("A", OnnxModels.FLOAT, 4, width, weights.apply(4, width))
                .weights("B", OnnxModels.FLOAT, width, width, weights.apply(width, width))
                .weights("C", OnnxModels.FLOAT, width, 1, weights.apply(width, 1))
                .node("MatMul", "X A", "a")
                .node("Relu", "a", "b")
                .node("MatMul", "b B", "c")
                .node("Relu", "c", "d")
                .node("MatMul", "d C", "e")
                .node("Sigmoid", "e", "y")
                .output("y", OnnxModels.FLOAT, -1, 1)
                .save(Tables.WORK.resolve("network.onnx"));
        Dataset<Row> rows = Tables.main();
        Stress stress = Stress.of(rows).perturb(Tables.move("x")).theta(1);
        List<float[]> batches = new ArrayList<>();
        // A partition at a time, since all at once would need the heap twice over.
        rows.union(stress.fit().rows(1))
                .selectExpr(FEATURES.toArray(String[]::new))
                .javaRDD()
                .mapPartitions(OnnxBench::batches)
                .toLocalIterator()
                .forEachRemaining(batches::add);
        double[] sums = new double[2];
        OrtEnvironment runtime = OrtEnvironment.getEnvironment();
        try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
            options.setIntraOpNumThreads(1);
            try (OrtSession session = runtime.createSession(file, options)) {
                Runnable alone = () -> sums[1] = IntStream.range(0, 2)
                        .mapToObj(half -> CompletableFuture.supplyAsync(
                                () -> IntStream.range(0, batches.size())
                                        .filter(b -> b % 2 == half)
                                        .mapToDouble(b -> score(session, batches.get(b)))
                                        .sum(),
                                work -> new Thread(work).start()))
                        .toList()
                        .stream()
                        .mapToDouble(CompletableFuture::join)
                        .sum();
                Consumer<Stress> audit = some -> {
                    Results results =
                            some.model(Model.onnx(file).features(FEATURES)).run();
                    sums[0] = (results.baseline().metric("mean")
                                    + results.scenario(1).outcome().metric("mean"))
                            * (double) results.rows();
                };
                new Race()
                        .add("ONNX, one theta", () -> audit.accept(stress))
                        .add("ONNX Runtime alone", alone)
                        .run()
                        .ratio("ONNX, one theta", "ONNX Runtime alone");
                new Race()
                        .add("ONNX, 21 theta", () -> audit.accept(stress.thetaGrid(-1, 1, 21)))
                        .add("ONNX Runtime alone", () -> IntStream.range(0, 11).forEach(unused -> alone.run()))
                        .rounds(Race.ROUNDS)
                        .ratio("ONNX, 21 theta", "ONNX Runtime alone");
            }
        }
        Race.check(Math.abs(sums[0] / sums[1] - 1) < 1e-6, "the sum of the scores");
    }

    private static Iterator<float[]> batches(Iterator<Row> rows) {
        List<float[]> batches = new ArrayList<>();
        while (rows.hasNext()) {
            FloatBuffer batch = FloatBuffer.allocate(BATCH * FEATURES.size());
            while (batch.hasRemaining() && rows.hasNext()) {
                Row row = rows.next();
                IntStream.range(0, FEATURES.size()).forEach(c -> batch.put(((Number) row.get(c)).floatValue()));
            }
            batches.add(Arrays.copyOf(batch.array(), batch.position()));
        }
        return batches.iterator();
    }

    private static double score(OrtSession session, float[] batch) {
        try (OnnxTensor input =
                        OnnxTensor.createTensor(OrtEnvironment.getEnvironment(), FloatBuffer.wrap(batch), new long[] {
                            batch.length / FEATURES.size(), FEATURES.size()
                        });
                OrtSession.Result result = session.run(Map.of("X", input))) {
            FloatBuffer scores = ((OnnxTensor) result.get(0)).getFloatBuffer();
            return IntStream.range(0, scores.remaining())
                    .mapToDouble(scores::get)
                    .sum();
        } catch (OrtException e) {
            throw new IllegalStateException(e);
        }
    }
}
