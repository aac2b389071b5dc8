package io.qstress.bench;

import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtSession;
import io.qstress.internal.boosters.BoosterFile;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.trees.TreeColumn;
import io.qstress.internal.trees.TreeInput;
import io.qstress.internal.trees.TreeScorer;
import io.qstress.internal.trees.Trees;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.jspecify.annotations.Nullable;

/** One variant of 300 trees on one thread, with no Spark. Each contender has the rows in memory, in the layout that it likes. */
final class WalkBench {
    private static final int ROWS = 200_000;
    private static final int FEATURES = PythonPeer.FEATURES;

    private WalkBench() {}

    static void run() throws IOException, OrtException {
        PythonPeer peer = new PythonPeer();
        Random random = new Random(1);
        double[] cells = Numbers.array(ROWS * FEATURES, cell -> (float) Math.exp(random.nextGaussian()));
        ByteBuffer bytes = ByteBuffer.allocate(Double.BYTES * cells.length);
        bytes.asDoubleBuffer().put(cells);
        String file =
                Files.write(Tables.WORK.resolve("rows.bin"), bytes.array()).toString();
        for (String library : List.of("lightgbm", "xgboost")) {
            race(library, peer, file, cells);
        }
    }

    private static void race(String library, PythonPeer peer, String file, double[] cells)
            throws IOException, OrtException {
        String model = peer.model(library, 300);
        Trees trees = BoosterFile.read(Files.readAllBytes(Path.of(model + ".trees")))
                .trees(Collections.nCopies(FEATURES, TreeInput.NUMBER), Lists.indexed(FEATURES, TreeColumn::of), 0);
        double[][][] columns = new double[FEATURES][][];
        Arrays.setAll(columns, f -> new double[][] {Numbers.array(ROWS, row -> cells[row * FEATURES + f])});
        FloatBuffer floats = ByteBuffer.allocateDirect(Float.BYTES * cells.length)
                .order(ByteOrder.nativeOrder())
                .asFloatBuffer();
        Arrays.stream(cells).forEach(cell -> floats.put((float) cell));
        Map<String, Double> means = new HashMap<>();
        OrtEnvironment runtime = OrtEnvironment.getEnvironment();
        try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
            options.setIntraOpNumThreads(1);
            options.setSessionLogLevel(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL);
            try (OrtSession session = runtime.createSession(model + ".onnx", options);
                    OnnxTensor input = OnnxTensor.createTensor(runtime, floats.rewind(), new long[] {ROWS, FEATURES})) {
                Race race = new Race()
                        .add("by masks", () -> means.put("by masks", walk(trees, new double[0], columns)))
                        .add("by the exact walk", () -> means.put("by the exact walk", walk(trees, null, columns)))
                        .add("ONNX Runtime", () -> means.put("ONNX Runtime", run(session, input)))
                        .run();
                for (int round = 0; round < Race.ROUNDS; round++) {
                    List<String> printed = Lists.words(peer.run("alone", model + ".pkl", file));
                    race.record(library, Double.parseDouble(printed.get(0)));
                    means.forEach((name, mean) -> Race.check(
                            Math.abs(mean - Double.parseDouble(printed.get(1))) < 1e-6, "the mean score " + name));
                }
                for (String own : List.of("by masks", "by the exact walk")) {
                    race.ratio(own, library);
                    race.ratio(own, "ONNX Runtime");
                }
            }
        }
    }

    private static double walk(Trees trees, double @Nullable [] edges, double[][][] columns) {
        double[][] scores = new double[1][ROWS];
        TreeScorer.plain(trees.with(trees.output().pairing(true)), new TreeScorer.Request(1, false, edges))
                .score(columns, ROWS, scores, new int[1][ROWS]);
        return Arrays.stream(scores[0]).sum() / ROWS;
    }

    private static double run(OrtSession session, OnnxTensor input) {
        try (OrtSession.Result result = session.run(Map.of("X", input))) {
            FloatBuffer scores = ((OnnxTensor) result.get(1)).getFloatBuffer();
            return Numbers.sum(ROWS, row -> scores.get(2 * row + 1)) / ROWS;
        } catch (OrtException e) {
            throw new IllegalStateException(e);
        }
    }
}
