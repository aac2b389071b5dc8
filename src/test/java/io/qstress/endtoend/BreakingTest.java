package io.qstress.endtoend;

import static io.qstress.endtoend.WeightedRows.MODEL;
import static io.qstress.endtoend.WeightedRows.MOVE;
import static io.qstress.endtoend.WeightedRows.ROWS;
import static io.qstress.testing.Sparks.*;
import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.uniform;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import io.qstress.Stress;
import io.qstress.api.Batch;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Scorer;
import io.qstress.api.Target;
import io.qstress.internal.words.GateSentences;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Breaking points, against a fine sweep. */
class BreakingTest {

    @Test
    void breakingPointsEqualAFineSweepEvenWhereAMetricTurnsBack() {
        Stress stress = Stress.of(ROWS)
                .perturb(MOVE)
                .model(MODEL)
                .gate("flips", "flipRate <= 0.05")
                .gate("window", "NOT (mean - baseline.mean BETWEEN 0.045 AND 0.05)")
                .gate("never", "mean < 9");
        Results sweep = stress.thetaGrid(-1, 1, 201).run();
        Results searched = stress.theta(-1, 1).breaking(true).run();
        for (int g = 0; g < 3; g++) {
            List<Double> failed = sweep.gates().get(g).failures().stream()
                    .map(Results.Failure::theta)
                    .toList();
            assertThat(Optional.ofNullable(searched.gates().get(g).below()).map(Results.Failure::theta))
                    .isEqualTo(failed.stream().filter(theta -> theta <= 0).max(Double::compare));
            assertThat(Optional.ofNullable(searched.gates().get(g).above()).map(Results.Failure::theta))
                    .isEqualTo(failed.stream().filter(theta -> theta >= 0).min(Double::compare));
        }
        Results.Failure window = searched.gates().get(1).above();
        assertThat(searched.gates().get(1).passed()).isTrue();
        assertThat(window.w2()).isEqualTo(sweep.scenario(window.theta()).w2());
        assertThat(window.targets().get("a"))
                .containsOnly(entry(
                        0.5,
                        sweep.scenario(window.theta())
                                .columns()
                                .get(0)
                                .constraints()
                                .get(1)
                                .target()));
    }

    @Test
    void aClassThatIsNotYetPredictedHasTheRateZero() {
        Stress stress = Stress.of(ROWS)
                .perturb(Perturbation.of("a").shift(1, Target.to(0.5), Target.to(2)))
                .model(Model.sql("if(a > 1.505, 'reject', 'ok')"));
        Results results = stress.gate("g", "classRates.reject = 0")
                .theta(0.1)
                .breaking(true)
                .run();
        assertThat(results.passed()).isTrue();
        assertThat(results.gates().get(0).below()).isNull();
        assertThat(results.gates().get(0).above().theta()).isEqualTo(0.51);
        assertThat(results.warnings()).anyMatch(warning -> warning.contains("never predicts"));
    }

    @Test
    void theSearchStopsWhereTargetsCrossOrLeaveTheirType() {
        Perturbation small =
                Perturbation.of("x").shift(1, Target.by(0), Target.by(100)).round(true);
        assertThat(Stress.of(range(101, "tinyint(id) AS x"))
                        .perturb(small)
                        .theta(0.1)
                        .gate("g", "w2 < 99")
                        .breaking(true)
                        .run()
                        .warnings())
                .anyMatch(warning -> warning.contains("short of theta = 0.28"));
        Results results = Stress.of(ROWS)
                .perturb(MOVE.keep(0.6))
                .theta(0.1)
                .gate("g", "w2 < 9")
                .breaking(true)
                .run();
        assertThat(results.warnings()).singleElement().asString().contains("stops short of theta = 0.3");
    }

    @Test
    void aSearchKeepsToTheLimitOfPolynomialMapsAndSaysThatItFoundNothing() {
        String[] columns =
                IntStream.range(0, 125).mapToObj(c -> uniform(c) + " AS x" + c).toArray(String[]::new);
        Stress stress = Stress.of(range(30, columns))
                .theta(1)
                .gate("small", "w2 < 99")
                .breaking(true)
                .perturb(IntStream.range(0, 125)
                        .mapToObj(c -> Perturbation.of("x" + c)
                                .shift(0.5, Target.by(-0.01), Target.by(0.01))
                                .degree(2))
                        .toArray(Perturbation[]::new));
        Results results = stress.model(Model.scorer(new PassCounter()).features(List.of("x0")))
                .run();
        Results.Verdict verdict = results.gates().get(0);
        assertThat(PassCounter.MOST).hasValueBetween(20, 5000 / 125 + 1);
        assertThat(verdict.searched()).containsExactly(-1.0, 1.0);
        assertThat(new GateSentences(results).gate(verdict))
                .endsWith("The search finds no breaking point from theta = -1 to 1.");
    }

    /** A task's ten rows come in one batch, each with its baseline and every θ of the pass. */
    private static final class PassCounter implements Scorer {
        static final AtomicInteger MOST = new AtomicInteger();
        private static final long serialVersionUID = 1L;

        @Override
        public double[] score(Batch batch) {
            MOST.accumulateAndGet(batch.size() / 10, Math::max);
            return batch.numbers(0);
        }
    }
}
