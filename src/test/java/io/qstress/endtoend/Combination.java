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
import java.util.stream.Stream;

/**
 * One job that combines several features, with its table. The model is a sum over x0, x1, ..., of which x1 takes the values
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
    static final List<String> MODELS = List.of("sql", "onnx", "pipeline", "class", "command", "python", "trees");

    /** How much higher x0 is in the later table. */
    static final double DRIFT = 0.25;

    /** Where the trees split each of the first five features. */
    private static final double[] SPLITS = {-0.7, 0.1, 1.3};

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
        CORRELATION("mode = reweight, correlation = [{ between = [x0, x2], by = [-0.2, 0.2] }]"),
        TIMES("perturb = [{ column = x0, times = [0.6, 1.4], within = [null, 2] }]"),
        SNAPPED("perturb = [{ column = x0, by = [-0.4, 0.4], snap = true }]"),
        NOISE("perturb = [{ column = x0, noise = 0.4 }]"),
        WORST_MOVE("worst { raise = mean, columns = [x0], budget = 0.3 }"),
        WORST_MIX("mode = reweight, worst { raise = mean, columns = [x0, x1], budget = 0.1 }");

        private final String keys;

        Move(String keys) {
            this.keys = keys;
        }

        boolean reweights() {
            return keys.contains("reweight");
        }

        boolean isFound() {
            return keys.contains("worst");
        }

        double[] thetas() {
            return isFound() ? new double[] {0.5, 1} : THETAS;
        }

        String keys() {
            return keys + ", theta = " + Arrays.toString(thetas());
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
        GRADES("model.grades = [-0.1111, 0.7777]"),
        DRIFT("drift { path = later.csv, columns = [x0, x2], metrics = [mean] }"),
        MONOTONE("monotone = [{ column = x0, goes = up }, { column = x2, goes = down }]"),
        FAIRNESS("fairness = [{ column = g }]"),
        SEGMENTS("model.label = y, segments { by = [error], columns = [x2, g] }"),
        AUDIT("audit {}, output.data = true");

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
        if (taken.isEmpty() || seed % 11 == 3 || random.nextInt(3) > 0) {
            extras.remove(Extra.AUDIT);
        }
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

    /** The table a period later. */
    double[][] later() {
        double[][] rows = table();
        Stream.of(rows).forEach(row -> set(row, 0, row[0] + DRIFT));
        return rows;
    }

    /** Changes a feature, and any that is derived from it. */
    void set(double[] row, int feature, double value) {
        row[feature] = value;
        row[3] = has(Extra.DERIVE) ? Math.abs(row[0]) : row[3];
    }

    /** The model's own decisions, but for the rows of a high x2, on which it is wrong. */
    double[] labels() {
        double[][] table = table();
        double[] scores = scores(model, table, 0);
        return IntStream.range(0, ROWS)
                .mapToDouble(row -> (scores[row] >= THRESHOLD) == (table[row][2] <= 0) ? 1 : 0)
                .toArray();
    }

    /** The command, which is awk, reads an empty cell as 0, and so do the trees. */
    static double[] scores(String kind, double[][] rows, double lead) {
        return Arrays.stream(rows)
                .mapToDouble(row -> lead
                        + IntStream.range(0, kind.equals("trees") ? 5 : row.length)
                                .mapToDouble(f -> WideModels.weight(f) * seen(kind, row[f]))
                                .sum())
                .toArray();
    }

    private static double seen(String kind, double value) {
        double read = Double.isNaN(value) && kind.matches("command|trees") ? 0 : value;
        return kind.equals("trees")
                ? Arrays.stream(SPLITS).filter(split -> read > split).count() - 1.5
                : read;
    }

    /** A file of LightGBM's, with a tree of four leaves for each of the first five features. */
    private static String trees(Path folder) throws IOException {
        List<String> trees = new ArrayList<>();
        String header = """
                tree
                version=v4
                num_class=1
                num_tree_per_iteration=1
                label_index=0
                max_feature_idx=4
                objective=regression
                feature_names=x0 x1 x2 x3 x4
                feature_infos=[-9:9] [-9:9] [-9:9] [-9:9] [-9:9]
                tree_sizes=%s

                """;
        for (int f = 0; f < 5; f++) {
            double weight = WideModels.weight(f);
            trees.add("""
                    Tree=%1$d
                    num_leaves=4
                    num_cat=0
                    split_feature=%1$d %1$d %1$d
                    threshold=%2$s %3$s %4$s
                    decision_type=2 2 2
                    left_child=-1 -2 -3
                    right_child=1 2 -4
                    leaf_value=%5$s %6$s %7$s %8$s
                    is_linear=0
                    shrinkage=1


                    """.formatted(
                    f, SPLITS[0], SPLITS[1], SPLITS[2], -1.5 * weight, -0.5 * weight, 0.5 * weight, 1.5 * weight));
        }
        String sizes =
                trees.stream().map(tree -> Integer.toString(tree.length())).collect(Collectors.joining(" "));
        return Files.writeString(
                        folder.resolve("trees.txt"),
                        header.formatted(sizes) + String.join("", trees)
                                + "end of trees\n\nparameters:\nend of parameters\n\npandas_categorical:null\n")
                .getFileName()
                .toString();
    }

    private void write(Path file, double[][] table) throws IOException {
        double[] weights = weights();
        double[] labels = labels();
        List<String> lines = new ArrayList<>(List.of("id,g,w,y," + String.join(",", WideModels.names(features))));
        for (int row = 0; row < ROWS; row++) {
            lines.add(Arrays.stream(table[row])
                    .mapToObj(value -> Double.toString(value).replaceFirst("\\.0$", ""))
                    .collect(Collectors.joining(
                            ",", row + "," + group(row) + "," + weights[row] + "," + (int) labels[row] + ",", "")));
        }
        Files.write(file, lines);
    }

    /** Whether the moves stand under {@code stresses}. */
    boolean namesStresses() {
        return moves.size() > 1 || has(Extra.AUDIT);
    }

    /** Writes the tables, the models and the job. */
    Path write(Path folder) throws IOException {
        write(folder.resolve("in.csv"), table());
        write(folder.resolve("later.csv"), later());
        List<String> job = new ArrayList<>(List.of(
                "input { path = in.csv, id = [id] }, output.path = out, theta = " + Arrays.toString(THETAS),
                "gates = [{ require = \"abs(mean - baseline.mean) < 0.031\" }]",
                "model { " + keys(folder, model) + " }"));
        if (challenger != null) {
            job.add("challenger { " + keys(folder, challenger) + ", transform = \"qstress_score + " + LEAD + "\" }");
        }
        job.add(
                switch (namesStresses() ? 2 : moves.size()) {
                    case 0 -> "scan.columns = [x0]";
                    case 1 -> moves.get(0).keys();
                    default ->
                        moves.stream()
                                .map(move -> "{ name = " + move + ", " + move.keys() + " }")
                                .collect(Collectors.joining("\n", "stresses = [", "]"));
                });
        extras.forEach(extra -> job.add(extra.keys));
        return Files.write(folder.resolve("job.conf"), job);
    }

    private String keys(Path folder, String kind) throws IOException {
        return kind + " = " + (kind.equals("trees") ? trees(folder) : WideModels.model(spark(), folder, kind, features))
                + ", threshold = " + THRESHOLD + (has(Extra.SEGMENTS) ? ", task = binary" : "")
                + (kind.matches("sql|pipeline|trees") ? "" : ", features = " + List.of(WideModels.names(features)))
                + (kind.equals("python") ? ", interpreter = " + Json.compact(System.getenv("QSTRESS_PYTHON")) : "");
    }
}
