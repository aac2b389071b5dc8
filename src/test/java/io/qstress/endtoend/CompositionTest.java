package io.qstress.endtoend;

import static io.qstress.endtoend.Combination.LEAD;
import static io.qstress.endtoend.Combination.ROWS;
import static io.qstress.endtoend.Combination.THRESHOLD;
import static io.qstress.endtoend.Combination.scores;
import static io.qstress.testing.PlainMetrics.bin;
import static io.qstress.testing.PlainMetrics.is;
import static io.qstress.testing.PlainMetrics.mean;
import static io.qstress.testing.PlainMetrics.sum;
import static io.qstress.testing.Sparks.spark;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Output;
import io.qstress.api.Results;
import io.qstress.endtoend.Combination.Extra;
import io.qstress.endtoend.Combination.Move;
import io.qstress.testing.Cli;
import io.qstress.testing.PlainMetrics;
import io.qstress.testing.References;
import io.qstress.testing.WideModels;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A seeded sample of the features' combinations. Each gives the plain computation's answer, or the refusal that the manual
 * names. {@code -Dcombinations=200} runs more of them.
 */
@Tag("long")
class CompositionTest {
    @TempDir
    Path folder;

    private Combination job;
    private double[][] table;
    private List<Row> history = List.of();

    static Stream<Combination> combinations() {
        return IntStream.range(Integer.getInteger("firstCombination", 0), Integer.getInteger("combinations", 15))
                .mapToObj(Combination::of);
    }

    @ParameterizedTest
    @MethodSource("combinations")
    void givesThePlainAnswerOrARefusal(Combination combination) throws IOException {
        job = combination;
        table = job.table();
        References.require(
                !job.uses("python") || System.getenv("QSTRESS_PYTHON") != null,
                "needs an interpreter with pandas in QSTRESS_PYTHON");
        Cli done = Cli.run("run", job.write(folder), "--exit-zero");
        List<String> refusals = refusals();
        if (!refusals.isEmpty()) {
            done.refuses("Cannot");
            assertThat(done.err()).as(job::toString).containsAnyOf(refusals.toArray(String[]::new));
            return;
        }
        assertThat(done.code()).as(() -> job + done.err()).isZero();
        Results results = Output.results(spark(), folder + "/out");
        if (job.has(Extra.HISTORY)) {
            history = spark().read().parquet(folder + "/past").collectAsList();
        }
        assertMeasured(results.baseline(), table, job.weights(), null, null);
        new PlainAnalyses(job, results, folder).assertFound();
        if (job.moves().isEmpty()) {
            assertScanned(results.scan().get(0));
        } else {
            assertMoved(results);
        }
    }

    private List<String> refusals() {
        List<String> refusals = new ArrayList<>();
        if (job.has(Extra.SHAPLEY) && !job.moves().stream().allMatch(Move::movesNumbers)) {
            refusals.add("Cannot use shapley");
        }
        if (job.moves().isEmpty() && job.has(Extra.BREAKING)) {
            refusals.add("breaking");
        }
        if (job.moves().contains(Move.MISSING) && job.uses("pipeline")) {
            refusals.add("VectorAssembler");
        }
        return refusals;
    }

    private void assertScanned(Results.Scanned scanned) {
        double[] x = PlainMove.column(table, 0);
        double[] quartiles = Stream.of(0.25, 0.5, 0.75)
                .mapToDouble(level -> PlainMetrics.quantile(x, job.weights(), level))
                .toArray();
        assertThat(scanned.scenarios()).hasSize(Combination.THETAS.length);
        for (Results.Scenario scenario : scanned.scenarios()) {
            double theta = scenario.theta();
            DoubleUnaryOperator map = new PlainMove(table, job.weights(), theta)
                    .stretch(quartiles[1] + Math.abs(theta) * (quartiles[theta < 0 ? 0 : 2] - quartiles[1]));
            double[][] moved = job.table();
            for (double[] row : moved) {
                job.set(row, 0, map.applyAsDouble(row[0]));
            }
            assertMeasured(scenario.outcome(), moved, job.weights(), "x0", theta);
        }
    }

    private void assertMoved(Results results) {
        List<Row> written = spark().read().parquet(folder + "/out/data").collectAsList();
        int scenarios = 0;
        for (Move move : job.moves()) {
            scenarios += assertStress(results, written, job.namesStresses() ? move.name() : null, move);
        }
        if (job.has(Extra.AUDIT)) {
            List<Results.Stressed> added = results.stresses()
                    .subList(job.moves().size(), results.stresses().size());
            assertThat(added)
                    .as("%s leaves out %s", job, results.audit().leftOut())
                    .extracting(Results.Stressed::name)
                    .contains("worst move");
            for (Results.Stressed stress : added) {
                scenarios += assertStress(results, written, stress.name(), null);
            }
        }
        assertThat(written).hasSize(ROWS * scenarios);
    }

    /** Holds a stress's figures against its written rows, and counts its scenarios. A stress that an audit added has no move. */
    private int assertStress(Results results, List<Row> written, String stress, Move move) {
        List<Results.Scenario> scenarios =
                stress == null ? results.scenarios() : results.stress(stress).scenarios();
        double[] thetas =
                scenarios.stream().mapToDouble(Results.Scenario::theta).toArray();
        List<Double> failing = new ArrayList<>();
        for (Results.Scenario scenario : scenarios) {
            double theta = scenario.theta();
            List<Row> rows = written.stream()
                    .filter(row ->
                            number(row, "theta") == theta && (stress == null || stress.equals(row.getAs("stress"))))
                    .sorted(Comparator.comparingDouble(row -> number(row, "id")))
                    .toList();
            double[][] moved = rows.stream()
                    .map(row -> Stream.of(WideModels.names(job.features()))
                            .mapToDouble(name -> number(row, name))
                            .toArray())
                    .toArray(double[][]::new);
            double[] weights = List.of(rows.get(0).schema().fieldNames()).contains("qstress_weight")
                    ? numbers(rows, "qstress_weight")
                    : job.weights();
            if (move != null) {
                assertThat(thetas).isEqualTo(move.thetas());
                new PlainMove(table, job.weights(), theta).assertMade(move, moved, weights);
                assertThat(PlainMove.column(moved, 3))
                        .isEqualTo(Arrays.stream(PlainMove.column(job.has(Extra.DERIVE) ? moved : table, 0))
                                .map(Math::abs)
                                .toArray());
            }
            double[] scores = scores(job.model(), moved, 0);
            double[] found = numbers(rows, "qstress_score");
            IntStream.range(0, ROWS).forEach(i -> assertThat(found[i]).isCloseTo(scores[i], within(1e-9)));
            assertMeasured(scenario.outcome(), moved, weights, stress, theta);
            double rise = scenario.outcome().metric("mean") - results.baseline().metric("mean");
            if (move != null && move.isFound() && theta == 1) {
                assertThat(rise).isPositive();
            }
            if (Math.abs(rise) >= 0.031) {
                failing.add(theta);
            }
        }
        assertGate(results.gates().get(0), stress, thetas, failing);
        return thetas.length;
    }

    /** A breaking point is no further out than a θ that fails, and is none of those that hold. */
    private void assertGate(Results.Verdict gate, String stress, double[] thetas, List<Double> failing) {
        assertThat(gate.failures())
                .filteredOn(failure -> stress == null || stress.equals(failure.stress()))
                .extracting(Results.Failure::theta)
                .isEqualTo(failing);
        if (job.has(Extra.BREAKING)) {
            Results.Breaks own = gate.breaksByStress().stream()
                    .filter(breaks -> breaks.stress().equals(stress))
                    .findFirst()
                    .orElse(null);
            for (double theta : thetas) {
                Results.Failure first = theta < 0
                        ? (own == null ? gate.below() : own.below())
                        : (own == null ? gate.above() : own.above());
                if (failing.contains(theta)) {
                    assertThat(first.theta() / theta).isStrictlyBetween(0.0, 1 + 1e-9);
                } else if (first != null) {
                    assertThat(first.theta()).isNotEqualTo(theta);
                }
            }
        }
    }

    private void assertMeasured(
            Results.Outcome outcome, double[][] moved, double[] weights, String stress, Double theta) {
        Map<String, Double> expected = plain(job.model(), 0, moved, weights, row -> true);
        assertHolds(outcome.metrics(), expected);
        if (job.challenger() != null) {
            assertHolds(outcome.challenger().metrics(), plain(job.challenger(), LEAD, moved, weights, row -> true));
            double[] first = scores(job.model(), moved, 0);
            double[] second = scores(job.challenger(), moved, LEAD);
            assertThat(outcome.metric("disagreement"))
                    .isCloseTo(mean(weights, i -> 1 - is(decision(first[i]), decision(second[i]))), within(1e-9));
        }
        if (job.has(Extra.FAIRNESS)) {
            DoubleSummaryStatistics rates = IntStream.range(0, 3)
                    .mapToDouble(group -> plain(job.model(), 0, moved, weights, row -> row % 3 == group)
                            .get("positiveRate"))
                    .summaryStatistics();
            assertThat(outcome.fairness().get("g").approvalRatio())
                    .isCloseTo(rates.getMin() / rates.getMax(), within(1e-8));
        }
        assertThat(outcome.slices()).hasSize(job.has(Extra.SLICES) ? 5 : 0);
        for (int s = 0; s < outcome.slices().size(); s++) {
            Results.Slice slice = outcome.slices().get(s);
            boolean last = s == 4;
            IntPredicate in = row -> slice.column().equals("g")
                    ? Combination.group(row).equals(slice.value())
                    : (table[row][2] > 0) == last;
            assertHolds(slice.metrics(), plain(job.model(), 0, moved, weights, in));
            if (job.challenger() != null) {
                assertHolds(slice.challenger().metrics(), plain(job.challenger(), LEAD, moved, weights, in));
            }
        }
        if (job.has(Extra.SHAPLEY) && (theta == null || !job.moves().isEmpty())) {
            assertThat(outcome.shapley()).containsOnlyKeys("x0", "x1", "x2");
            assertThat(outcome.shapley().values().stream().mapToDouble(v -> v).sum())
                    .isCloseTo(1, within(1e-9));
        }
        if (job.has(Extra.HISTORY)) {
            Map<String, Double> kept = new HashMap<>();
            history.stream()
                    .filter(row ->
                            Objects.equals(row.getAs("scanned"), stress) && Objects.equals(row.getAs("theta"), theta))
                    .forEach(row -> kept.put(row.getAs("metric"), number(row, "value")));
            assertHolds(kept, expected);
        }
    }

    private void assertHolds(Map<String, Double> found, Map<String, Double> expected) {
        expected.forEach((name, value) ->
                assertThat(found.get(name)).as("%s of %s", name, job).isCloseTo(value, within(1e-8)));
    }

    private Map<String, Double> plain(String kind, double lead, double[][] moved, double[] all, IntPredicate in) {
        double[] weights = IntStream.range(0, ROWS)
                .mapToDouble(i -> in.test(i) ? all[i] : 0)
                .toArray();
        double[] before = scores(kind, table, lead);
        double[] after = scores(kind, moved, lead);
        double mean = mean(weights, i -> after[i]);
        Map<String, Double> metrics = new HashMap<>(Map.of(
                "mean", mean,
                "sd", Math.sqrt(mean(weights, i -> Math.pow(after[i] - mean, 2))),
                "meanAbsChange", mean(weights, i -> Math.abs(after[i] - before[i])),
                "positiveRate", mean(weights, i -> decision(after[i])),
                "flipRate", mean(weights, i -> 1 - is(decision(after[i]), decision(before[i]))),
                "unscored", sum(weights, i -> Double.isNaN(after[i]) ? 1 : 0)));
        if (job.has(Extra.METRIC)) {
            metrics.put("own", sum(weights, i -> after[i] * moved[i][3]));
        }
        if (job.has(Extra.SEGMENTS)) {
            double[] labels = job.labels();
            metrics.put("accuracy", mean(weights, i -> is(decision(after[i]), labels[i])));
        }
        if (job.has(Extra.GRADES)) {
            double[] edges = {-0.1111, 0.7777};
            metrics.put("gradeChangeRate", mean(weights, i -> 1 - is(bin(after[i], edges), bin(before[i], edges))));
        }
        return metrics;
    }

    private static double decision(double score) {
        return bin(score, new double[] {THRESHOLD});
    }

    private static double[] numbers(List<Row> rows, String column) {
        return rows.stream().mapToDouble(row -> number(row, column)).toArray();
    }

    private static double number(Row row, String column) {
        Number value = row.getAs(column);
        return value == null ? Double.NaN : value.doubleValue();
    }
}
