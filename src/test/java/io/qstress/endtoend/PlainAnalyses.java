package io.qstress.endtoend;

import static io.qstress.endtoend.Combination.ROWS;
import static io.qstress.endtoend.Combination.THRESHOLD;
import static io.qstress.testing.PlainMetrics.mean;
import static io.qstress.testing.PlainMetrics.quantile;
import static io.qstress.testing.Sparks.spark;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.DriftResults;
import io.qstress.api.Mode;
import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.endtoend.Combination.Extra;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** What the analyses of a {@link Combination} must find on its untouched rows. */
record PlainAnalyses(Combination job, Results results, Path folder) {
    void assertFound() {
        if (job.has(Extra.DRIFT)) {
            assertDrift(results.drift().metrics().get("mean"));
        }
        if (job.has(Extra.MONOTONE)) {
            assertReversals(0, 1);
            assertReversals(2, -1);
        }
        if (job.has(Extra.SEGMENTS)) {
            assertThat(results.segments()).isNotEmpty().allSatisfy(this::assertSegment);
        }
    }

    private double[] scores(double[][] rows) {
        return Combination.scores(job.model(), rows, 0);
    }

    /** Only x0 has drifted, and it has kept its order. So by moves it explains the whole change. */
    private void assertDrift(DriftResults.Change change) {
        double[] before = scores(job.table());
        double[] after = scores(job.later());
        assertThat(change.before()).isCloseTo(mean(job.weights(), i -> before[i]), within(1e-9));
        assertThat(change.after()).isCloseTo(mean(job.weights(), i -> after[i]), within(1e-9));
        assertThat(change.contributions().get("x0") + change.contributions().get("x2") + change.unexplained())
                .isCloseTo(change.after() - change.before(), within(1e-9));
        assertThat(change.mode())
                .isEqualTo(
                        !job.namesStresses() && job.moves().stream().anyMatch(Combination.Move::reweights)
                                ? Mode.REWEIGHT
                                : Mode.MOVE);
        if (change.mode() == Mode.MOVE) {
            assertThat(change.contributions().get("x0")).isCloseTo(change.after() - change.before(), within(1e-9));
        }
    }

    private void assertReversals(int feature, int sign) {
        double[] weights = job.weights();
        double[] highs = new double[ROWS];
        double[] falls = new double[ROWS];
        Arrays.fill(highs, Double.NEGATIVE_INFINITY);
        for (int step = 0; step <= 20; step++) {
            double[][] rows = job.table();
            double value = quantile(PlainMove.column(rows, feature), weights, step / 20.0);
            Arrays.stream(rows).forEach(row -> job.set(row, feature, value));
            double[] scores = scores(rows);
            Arrays.setAll(highs, i -> Math.max(highs[i], sign * scores[i]));
            Arrays.setAll(falls, i -> Math.max(falls[i], highs[i] - sign * scores[i]));
        }
        assertThat(results.monotone())
                .filteredOn(own -> own.column().equals("x" + feature))
                .singleElement()
                .satisfies(own -> {
                    assertThat(own.violationRate())
                            .isCloseTo(mean(weights, i -> falls[i] > 1e-9 ? 1 : 0), within(1e-9));
                    assertThat(own.largestReversal())
                            .isCloseTo(Arrays.stream(falls).max().orElseThrow(), within(1e-9));
                });
    }

    private void assertSegment(ValidationResults.Segment segment) {
        List<Integer> ids = spark()
                .read()
                .option("header", true)
                .option("inferSchema", true)
                .csv(folder + "/in.csv")
                .filter(segment.where())
                .select("id")
                .collectAsList()
                .stream()
                .map(row -> row.getInt(0))
                .toList();
        double[] scores = scores(job.table());
        double[] labels = job.labels();
        double[] weights = job.weights();
        double[] inside = IntStream.range(0, ROWS)
                .mapToDouble(i -> ids.contains(i) ? weights[i] : 0)
                .toArray();
        assertThat(segment.rows()).isEqualTo(ids.size());
        assertThat(segment.inside())
                .isCloseTo(mean(inside, i -> (scores[i] >= THRESHOLD) == (labels[i] == 1) ? 0 : 1), within(1e-9));
    }
}
