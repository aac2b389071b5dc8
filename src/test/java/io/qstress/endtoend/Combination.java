package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;

import io.qstress.internal.text.Json;
import io.qstress.testing.WideModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * One job that combines several features, with its table. The model is linear in x0, x1, ..., of which x1 takes the values
 * 0, 1 and 2. The challenger is the same plus {@link #LEAD}.
 *
 * @param moves one for each stress; none for a scan
 * @param challenger its kind, or null
 */
record Combination(int seed, int features, String model, String challenger, List<Move> moves, Set<Extra> extras) {
    static final int ROWS = 400;
    static final double THRESHOLD = 0.3141;
    static final double LEAD = 0.25;
    static final double[] THETAS = {-1, 0.5, 1};
    static final List<String> MODELS = List.of("sql", "onnx", "pipeline", "class", "command", "python");

    enum Move {
        PROJECTION("perturb = [{ column = x0, shift = [{ level = 0.5, by = [-0.4, 0.4] }] }]"),
        STRETCH("perturb = [{ column = x0, shift = [{ level = 0.5, by = [-0.4, 0.4] }], smoothing = stretch }]"),
        POLYNOMIAL("perturb = [{ column = x0, shift = [{ level = 0.5, by = [-0.4, 0.4] }], degree = 5 }]"),
        MEAN("perturb = [{ column = x0, shift = [{ statistic = mean, by = [-0.4, 0.4] }] }]"),
        SD("perturb = [{ column = x0, shift = [{ statistic = sd, times = [0.6, 1.4] }] }]"),
        SHARE("perturb = [{ column = x1, shift = [{ category = \"2\", by = [-0.2, 0.2] }] }]"),
        MISSING("perturb = [{ column = x0, shift = [{ statistic = missingRate, by = [0, 0.3] }] }]"),
        WEIGHTED_MEAN("mode = reweight, perturb = [{ column = x0, shift = [{ statistic = mean, by = [-0.4, 0.4] }] }]"),
        WEIGHTED_SHARE(
                "mode = reweight, perturb = [{ column = x1, shift = [{ category = \"2\", by = [-0.2, 0.2] }] }]"),
        CORRELATION("mode = reweight, correlation = [{ between = [x0, x2], by = [-0.2, 0.2] }]");

        private final String keys;

        Move(String keys) {
            this.keys = keys;
        }

        boolean reweights() {
            return keys.contains("reweight");
        }

        boolean movesNumbers() {
            return !reweights() && this != SHARE && this != MISSING;
        }
    }

    enum Extra {
        WEIGHTS("input.weight = w"),
        SLICES("slices = [g, { column = x2, edges = [0] }]"),
        BREAKING("breaking = true"),
        SHAPLEY("shapley.columns = [x0, x1, x2]"),
        HISTORY("history { path = past, name = n, runId = r }"),
        DERIVE("derive = [{ column = x3, as = \"abs(x0)\" }]"),
        METRIC("metrics = [{ name = own, sum = \"qstress_score * x3\" }]"),
        GRADES("model.grades = [-0.1111, 0.7777]");

        private final String keys;

        Extra(String keys) {
            this.keys = keys;
        }
    }

    /** Neighbouring seeds take the models and the moves in turn, so that a few of them cover all. */
    static Combination of(int seed) {
        Random random = new Random(new Random(seed).nextLong());
        List<Move> moves = new ArrayList<>(List.of(Move.values()));
        Move first = moves.remove(seed % moves.size());
        Collections.shuffle(moves, random);
        moves.add(0, first);
        List<Move> taken = moves.subList(0, seed % 13 == 12 ? 0 : 1 + random.nextInt(3));
        Set<Extra> extras = EnumSet.allOf(Extra.class);
        // A refusal shows nothing of the other features, so it is drawn seldom.
        boolean seldom = !taken.stream().allMatch(Move::movesNumbers);
        extras.removeIf(extra -> random.nextInt(extra == Extra.SHAPLEY && seldom ? 12 : 2) > 0);
        return new Combination(
                seed,
                seed % 11 == 3 ? 300 : 5,
                MODELS.get(seed % MODELS.size()),
                random.nextBoolean() ? MODELS.get(random.nextInt(MODELS.size())) : null,
                taken,
                extras);
    }

    boolean has(Extra extra) {
        return extras.contains(extra);
    }

    boolean uses(String kind) {
        return kind.equals(model) || kind.equals(challenger);
    }

    /** The features of each row, as the model sees them before any move. */
    double[][] table() {
        Random random = new Random(seed);
        double[][] rows = new double[ROWS][features];
        for (double[] row : rows) {
            Arrays.setAll(row, f -> f == 1 ? random.nextInt(3) : random.nextGaussian() / (f < 5 ? 1 : 16));
            row[3] = Math.abs(row[0]);
        }
        return rows;
    }

    double[] weights() {
        return IntStream.range(0, ROWS)
                .mapToDouble(row -> has(Extra.WEIGHTS) ? 1 + row % 4 / 2.0 : 1)
                .toArray();
    }

    static String group(int row) {
        return "group" + row % 3;
    }

    /** Writes the table, the models and the job. */
    Path write(Path folder) throws IOException {
        double[][] table = table();
        double[] weights = weights();
        List<String> lines = new ArrayList<>(List.of("id,g,w," + String.join(",", WideModels.names(features))));
        for (int row = 0; row < ROWS; row++) {
            lines.add(Arrays.stream(table[row])
                    .mapToObj(value -> Double.toString(value).replaceFirst("\\.0$", ""))
                    .collect(Collectors.joining(",", row + "," + group(row) + "," + weights[row] + ",", "")));
        }
        Files.write(folder.resolve("in.csv"), lines);
        List<String> job = new ArrayList<>(List.of(
                "input { path = in.csv, id = [id] }, output.path = out, theta = " + Arrays.toString(THETAS),
                "gates = [{ require = \"abs(mean - baseline.mean) < 0.031\" }]",
                "model { " + keys(folder, model) + " }"));
        if (challenger != null) {
            job.add("challenger { " + keys(folder, challenger) + ", transform = \"qstress_score + " + LEAD + "\" }");
        }
        job.add(
                switch (moves.size()) {
                    case 0 -> "scan.columns = [x0]";
                    case 1 -> moves.get(0).keys;
                    default ->
                        moves.stream()
                                .map(move -> "{ name = " + move + ", " + move.keys + " }")
                                .collect(Collectors.joining("\n", "stresses = [", "]"));
                });
        extras.forEach(extra -> job.add(extra.keys));
        return Files.write(folder.resolve("job.conf"), job);
    }

    private String keys(Path folder, String kind) throws IOException {
        return kind + " = " + WideModels.model(spark(), folder, kind, features) + ", threshold = " + THRESHOLD
                + (kind.matches("sql|pipeline") ? "" : ", features = " + List.of(WideModels.names(features)))
                + (kind.equals("python") ? ", interpreter = " + Json.compact(System.getenv("QSTRESS_PYTHON")) : "");
    }
}
