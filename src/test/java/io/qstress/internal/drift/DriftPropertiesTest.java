package io.qstress.internal.drift;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Drift;
import io.qstress.api.DriftResults;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.api.WeightIs;
import io.qstress.internal.text.Numbers;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** {@code -Ddrifts=100} tries more tables. */
class DriftPropertiesTest {
    static IntStream seeds() {
        return IntStream.range(0, Integer.getInteger("drifts", 2));
    }

    /** Moves explain the mean and the positive rate, and weights the accuracy. */
    private static DriftResults explain(Dataset<Row> earlier, Dataset<Row> later) {
        return Stress.of(Input.of(earlier).weight("w").weightIs(WeightIs.AMOUNT))
                .model(Model.sql(PlainDrift.SCORE)
                        .task(Task.BINARY)
                        .threshold(PlainDrift.THRESHOLD)
                        .label("y"))
                .drift(Drift.to(Input.of(later)).columns(PlainDrift.COLUMNS.toArray(String[]::new)))
                .run()
                .drift();
    }

    private static double[] parts(DriftResults.Change change) {
        return Numbers.array(PlainDrift.COLUMNS, change.contributions()::get);
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void thePartsAreThePlainOnesAndAddUpInAnyPartitions(int seed) {
        PlainDrift plain = PlainDrift.of(seed);
        DriftResults drift = explain(plain.earlier().rows(2), plain.later().rows(3));
        DriftResults shuffled = explain(
                plain.earlier().rows(1).orderBy("unread").repartition(5),
                plain.later().rows(1).orderBy("a").coalesce(1));

        assertThat(Numbers.array(drift.columns(), DriftResults.Compared::psi))
                .containsExactly(Numbers.array(4, plain::psi), within(1e-12));
        assertThat(drift.metrics())
                .containsOnlyKeys("mean", "positiveRate", "accuracy")
                .allSatisfy((metric, change) -> {
                    boolean moved = !metric.equals("accuracy");
                    assertThat(change.mode()).isEqualTo(moved ? Mode.MOVE : Mode.REWEIGHT);
                    assertThat(change.before()).isCloseTo(plain.earlier().metric(metric), within(1e-12));
                    assertThat(change.after()).isCloseTo(plain.later().metric(metric), within(1e-12));
                    assertThat(parts(change))
                            .containsExactly(
                                    PlainDrift.shapley(
                                            4,
                                            set -> (moved ? plain.moved(set) : plain.reweighted(set)).metric(metric)),
                                    within(moved ? 1e-12 : 1e-8))
                            .containsExactly(parts(shuffled.metrics().get(metric)), within(moved ? 1e-12 : 1e-9));
                    assertThat(change.before() + StatUtils.sum(parts(change)))
                            .isCloseTo(change.expected(), within(1e-14));
                    assertThat(change.expected() + change.unexplained()).isCloseTo(change.after(), within(1e-14));
                    if (moved) {
                        assertThat(change.contributions())
                                .containsEntry("still", 0.0)
                                .containsEntry("unread", 0.0);
                    }
                });
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void twoEqualTablesGiveZeros(int seed) {
        PlainDrift.Period period = PlainDrift.of(seed).later();
        DriftResults drift = explain(period.rows(2), period.rows(3));
        assertThat(drift.columns())
                .hasSize(4)
                .allMatch(column -> column.psi() == 0 && column.unseen() == 0 && column.inWords() == null);
        assertThat(drift.metrics().values()).hasSize(3).allSatisfy(change -> {
            assertThat(parts(change)).containsOnly(0);
            assertThat(change.expected()).isEqualTo(change.before());
            assertThat(change.unexplained()).isCloseTo(0, within(1e-14));
        });
    }
}
