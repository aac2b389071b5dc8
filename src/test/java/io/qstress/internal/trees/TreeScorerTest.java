package io.qstress.internal.trees;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** All ways to add up the trees, against a walk of one row down one tree at a time. */
class TreeScorerTest {
    /** Some rows under some cases. */
    private record Given(int rows, int cases, int[][] imageOf, double[][][] inputs) {
        /** A sweep moves one input, a scan each in turn, a mix any inputs together, and a drift some of eight switches. */
        static Given of(Random random, RandomTrees trees, int rows, int cases) {
            int inputs = trees.inputs().size();
            int design = random.nextInt(4);
            int[][] imageOf = new int[inputs][cases];
            for (int c = 1; c < cases; c++) {
                int moved = design == 0 ? 0 : c * inputs / cases;
                int switches = random.nextInt(256);
                for (int input = 0; input < inputs; input++) {
                    imageOf[input][c] = design == 3
                            ? switches >> ((input + 1) % 10) & 1
                            : design == 2
                                    ? random.nextInt(input < 5 ? 3 : 1)
                                    : input == moved
                                            ? Arrays.stream(imageOf[input])
                                                            .max()
                                                            .orElseThrow()
                                                    + 1
                                            : 0;
                }
            }
            double[][][] values = new double[inputs][][];
            for (int input = 0; input < inputs; input++) {
                boolean coded = trees.inputs().get(input).codes() > 0;
                DoubleSupplier any = () -> !coded
                        ? RandomTrees.value(random)
                        : random.nextInt(9) == 0 ? Double.NaN : random.nextInt(RandomTrees.CODES);
                double[] base = Numbers.array(rows, row -> any.getAsDouble());
                values[input] = IntStream.rangeClosed(
                                0, Arrays.stream(imageOf[input]).max().orElseThrow())
                        .mapToObj(image -> Numbers.array(
                                rows,
                                row -> random.nextInt(60) == 0
                                        ? any.getAsDouble()
                                        : coded ? base[row] : base[row] + image / 8.0))
                        .toArray(double[][]::new);
            }
            return new Given(rows, cases, imageOf, values);
        }

        double[] row(int own, int row) {
            return Numbers.array(inputs.length, input -> inputs[input][imageOf[input][own]][row]);
        }

        Scored scored(Trees trees, int column, double[] edges) {
            Scored scored = new Scored(new double[cases][rows], new int[cases][rows]);
            TreeScorer scorer = new TreeScorer(trees, new TreeScorer.Request(column, false, edges), cases, imageOf);
            // The second call would show anything that the first left behind.
            scorer.score(inputs, rows / 2, scored.scores, scored.chosen);
            scorer.score(inputs, rows, scored.scores, scored.chosen);
            return scored;
        }
    }

    private record Scored(double[][] scores, int[][] chosen) {}

    @ParameterizedTest
    @CsvSource({"6, 20, 9, 1, 1100", "6, 20, 40, 21, 60", "9, 6, 300, 130, 25", "300, 30, 30, 70, 10", "1, 3, 1, 2, 5"})
    void theExactWalkGivesEachMarginToTheLastBit(int inputs, int count, int leaves, int cases, int rows) {
        for (int seed = 0; seed < 12; seed++) {
            Random random = new Random(1000L * seed + cases);
            RandomTrees trees = RandomTrees.of(random, inputs, count, leaves);
            Given given = Given.of(random, trees, rows, cases);
            int column = random.nextInt(trees.outputs());
            Scored found = given.scored(trees.packed().with(TreeOutput.of(Link.IDENTITY)), column, null);
            for (int c = 0; c < cases; c++) {
                int own = c;
                assertThat(found.scores[c])
                        .as("seed %d, case %d", seed, c)
                        .isEqualTo(Numbers.array(rows, row -> trees.margins(given.row(own, row))[column]));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "6, 20, 9, 1, 1100",
        "6, 40, 64, 21, 60",
        "9, 12, 20, 130, 25",
        "5, 1600, 5, 9, 12",
        "200, 30, 30, 210, 10",
        "14, 700, 30, 256, 4"
    })
    void theSweepDecidesAsTheExactWalkDoesAndScoresToItsRounding(
            int inputs, int count, int leaves, int cases, int rows) {
        int rounded = 0;
        for (int seed = 0; seed < 12; seed++) {
            Random random = new Random(1000L * seed + cases);
            RandomTrees made = RandomTrees.of(random, inputs, count, leaves);
            Trees trees = made.packed();
            Given given = Given.of(random, made, rows, cases);
            int column = trees.output().paired() ? random.nextInt(2) : random.nextInt(made.outputs() + 1) - 1;
            Scored exact = given.scored(trees, column, null);
            double[] edges = {exact.scores[0][0], exact.scores[cases - 1][1]};
            Scored fast = given.scored(trees, column, edges);
            assertThat(fast.chosen).as("seed %d", seed).isDeepEqualTo(exact.chosen);
            for (int c = 0; c < cases; c++) {
                for (int row = 0; row < rows; row++) {
                    double score = exact.scores[c][row];
                    assertThat(fast.scores[c][row])
                            .isCloseTo(score, within((made.floats() ? 2e-5 : 1e-13) * (1 + Math.abs(score))));
                    for (double edge : edges) {
                        assertThat(fast.scores[c][row] > edge).isEqualTo(score > edge);
                    }
                    rounded += fast.scores[c][row] == score ? 0 : 1;
                }
            }
        }
        assertThat(rounded).as("scores that only the sweep can have given").isPositive();
    }

    @Test
    void anOffsetStartsTheMarginOrEndsIt() {
        ForestBuilder builder = new ForestBuilder(List.of(TreeInput.NUMBER), new double[] {10}, 1, false);
        builder.<Integer>add(
                0,
                0,
                node -> node == 0
                        ? new TreeNode.Threshold<>(TreeColumn.of(0), 0, true, 1, 2)
                        : new TreeNode.Leaf<>(node));
        Trees trees = builder.build(TreeOutput.of(Link.IDENTITY));
        for (double[] edges : new double[][] {null, {}}) {
            for (boolean starts : List.of(false, true)) {
                double[][] scores = new double[1][3];
                Trees own = trees.with(new TreeOutput(Link.IDENTITY, 1, 1, false, Double.NaN, starts));
                TreeScorer.plain(own, new TreeScorer.Request(0, true, edges))
                        .score(
                                new double[][][] {{{0, 1, 1}}, {{100, 200, Double.NEGATIVE_INFINITY}}},
                                3,
                                scores,
                                new int[1][3]);
                assertThat(scores[0]).containsExactly(starts ? 101 : 111, starts ? 202 : 212, Double.NaN);
            }
        }
    }

    @Test
    void aProbeStandsOnEitherEdgeOfASplitBehindAScaler() {
        TreeColumn scaled = TreeColumn.of(0).then(ColumnStep.of(ColumnStep.Op.DIVIDE, 3), ColumnStep.FLOAT);
        ForestBuilder builder = new ForestBuilder(List.of(TreeInput.NUMBER), new double[1], 1, false);
        builder.<Integer>add(
                0,
                0,
                node -> node == 0 ? new TreeNode.Threshold<>(scaled, -0.7, true, 1, 2) : new TreeNode.Leaf<>(node));
        Trees trees = builder.build(TreeOutput.of(Link.IDENTITY));
        Random random = new Random(1);
        double[] values = Arrays.stream(Numbers.array(
                        200, probe -> SplitProbes.path(trees, random).get(0).value()))
                .distinct()
                .sorted()
                .toArray();
        assertThat(values).containsExactly(values[0], Math.nextUp(values[0]), 0, Double.NaN);
        assertThat((double) (float) (values[0] / 3)).isLessThanOrEqualTo(-0.7);
        assertThat((double) (float) (values[1] / 3)).isGreaterThan(-0.7);
    }
}
