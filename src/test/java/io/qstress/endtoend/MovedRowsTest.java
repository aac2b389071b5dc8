package io.qstress.endtoend;

import static io.qstress.testing.Sparks.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.qstress.Fitted;
import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.Transport;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.api.Ties;
import io.qstress.testing.References;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The moved rows, against their targets and a plain sort. */
class MovedRowsTest {
    private static final Perturbation X = Perturbation.of("x");
    private static final Perturbation SHIFT = X.keep(0.07).shift(0.8, Target.times(0.9), Target.times(1.2));

    @Property(tries = 24, seed = "9")
    void constraintsHoldOrderIsKeptAndLayoutDoesNotMatter(@ForAll long seed, @ForAll Smoothing smoothing) {
        Random random = new Random(seed);
        int distinct = List.of(60, 1_000_000).get(random.nextInt(2));
        double[] values = random.doubles(300 + random.nextInt(700))
                .map(u -> u < 0.03 ? Double.NaN : Math.exp(3.0 * random.nextInt(distinct) / distinct))
                .toArray();
        double theta = random.nextInt(21) / 10.0 - 1;
        Fitted fitted = Stress.of(column(values, 1 + random.nextInt(5)))
                .perturb(SHIFT.smoothing(smoothing))
                .theta(theta)
                .fit();
        double[] moved = values(fitted.rows(theta), "x");
        assertThat(References.quantile(moved, 0.07)).isEqualTo(References.quantile(values, 0.07));
        assertThat(References.quantile(moved, 0.8))
                .isCloseTo(
                        References.quantile(values, 0.8) * (1 + theta * (theta < 0 ? 0.1 : 0.2)),
                        withinPercentage(1e-12));
        assertThat(IntStream.range(0, values.length)
                        .boxed()
                        .sorted(Comparator.comparingDouble(i -> values[i]))
                        .mapToDouble(i -> moved[i])
                        .toArray())
                .isSorted();
        List<Row> shuffled = new ArrayList<>(column(values, 1).collectAsList());
        Collections.shuffle(shuffled, random);
        assertThat(values(
                        Stress.of(table("id INT, x DOUBLE", shuffled, 7))
                                .perturb(SHIFT.smoothing(smoothing))
                                .theta(theta)
                                .fit()
                                .rows(theta),
                        "x"))
                .containsExactly(moved, within(1e-12));
    }

    @ParameterizedTest
    @CsvSource({
        "TOGETHER, false, 50",
        "TOGETHER, true, 50",
        "SPREAD, false, 50",
        "SPREAD, true, 50",
        "ECDF, false, 50",
        "TOGETHER, true, 90000000",
        "ECDF, false, 90000000"
    })
    void achievedIsWhatTheRowsHave(Ties ties, boolean round, int width) {
        Dataset<Row> rows = range(width == 50 ? 3000 : 90_000, "int(" + width + " * pow(" + uniform(1) + ", 2)) AS x");
        Stress stress = Stress.of(rows)
                .perturb(X.keep(0.3)
                        .shift(0.8, Target.times(0.77), Target.times(1.1))
                        .degree(6)
                        .ties(ties)
                        .round(round))
                .theta(-1);
        Results.Moved reported = stress.run().scenario(-1).columns().get(0);
        Dataset<Row> delivered = stress.fit().rows(-1);
        double[] before = values(rows, "x");
        double[] after = values(delivered, "x");
        assertThat(delivered.schema().apply("x").dataType())
                .isEqualTo(round ? DataTypes.IntegerType : DataTypes.DoubleType);
        for (Results.Constraint constraint : reported.constraints()) {
            assertThat(constraint.achieved()).isEqualTo(References.quantile(after, constraint.level()));
            assertThat(constraint.mass())
                    .isCloseTo(
                            Arrays.stream(after)
                                            .filter(x -> x == constraint.target())
                                            .count()
                                    / (double) after.length,
                            within(1e-12));
        }
        assertThat(reported.mean()).isCloseTo(Arrays.stream(after).average().orElseThrow(), withinPercentage(1e-5));
        assertThat(reported.rmsMove())
                .isCloseTo(
                        Math.sqrt(IntStream.range(0, after.length)
                                .mapToDouble(i -> Math.pow(after[i] - before[i], 2))
                                .average()
                                .orElseThrow()),
                        withinPercentage(1e-4));
    }

    @Test
    void spreadSplitsATieTheSameWayInAnyLayout() {
        Dataset<Row> rows = range(10_000, "if(id < 9000, 0, id) AS x");
        Perturbation split = X.keep(0.3).set(0.6, Target.to(5));
        assertThatThrownBy(() -> Stress.of(rows).perturb(split).fit())
                .hasMessageContainingAll("level 0.3", "level 0.6", "ties = spread");
        double[] moved =
                values(Stress.of(rows).perturb(split.ties(Ties.SPREAD)).fit().rows(1), "x");
        assertThat(Arrays.stream(moved).filter(x -> x == 0).count()).isBetween(5800L, 6200L);
        assertThat(values(
                        Stress.of(rows.repartition(5))
                                .perturb(split.ties(Ties.SPREAD))
                                .fit()
                                .rows(1),
                        "x"))
                .containsExactly(moved);
        assertThat(values(
                        Stress.of(rows)
                                .seed(1)
                                .perturb(split.ties(Ties.SPREAD))
                                .fit()
                                .rows(1),
                        "x"))
                .isNotEqualTo(moved);
        assertThat(Stress.of(rows.drop("id"))
                        .perturb(X.keep(0.1)
                                .set(0.11, Target.to(5))
                                .set(0.85, Target.to(6))
                                .ties(Ties.SPREAD))
                        .fit()
                        .warnings())
                .anyMatch(w -> w.contains("input.id"));
    }

    @Test
    void whatHasNoRankPassesThroughAndIsCounted() {
        double[] values = {Double.NaN, Double.NEGATIVE_INFINITY, -200, -0.0, 0, 1, 2, 3, 4, Double.POSITIVE_INFINITY};
        Stress stress = Stress.of(Input.of(column(values, 2)).missing("x", -200))
                .perturb(X.set(0, Target.by(10)).set(1, Target.by(10)).smoothing(Smoothing.STRETCH));
        assertThat(values(stress.fit().rows(1), "x"))
                .containsExactly(
                        Double.NaN, Double.NEGATIVE_INFINITY, -200, 10, 10, 11, 12, 13, 14, Double.POSITIVE_INFINITY);
        assertThat(stress.run().columns())
                .singleElement()
                .satisfies(column ->
                        assertThat(List.of(column.count(), column.missing())).containsExactly(6L, 4L));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"tinyint", "smallint", "int", "bigint", "float", "double", "decimal(10,2)", "decimal(38,10)"})
    void everyNumericTypeMoves(String type) {
        Dataset<Row> rows = range(5, "cast(10 * id AS " + type + ") AS x");
        Dataset<Row> moved = Stress.of(rows)
                .perturb(X.set(1, Target.to(45)).smoothing(Smoothing.STRETCH).round(true))
                .fit()
                .rows(1);
        boolean whole = type.endsWith("int");
        assertThat(values(moved, "x"))
                .containsExactly(whole ? new double[] {0, 11, 22, 34, 45} : new double[] {0, 11.25, 22.5, 33.75, 45});
        assertThat(moved.schema().apply("x").dataType().simpleString())
                .isEqualTo(type.equals("float") ? "double" : type);
    }

    @ParameterizedTest
    @ValueSource(doubles = {1e-300, 1e300})
    void hugeAndTinyValuesMoveAsOrdinaryOnesDo(double scale) {
        Perturbation move = X.keep(0.5).set(0.8, Target.times(1.1)).degree(5);
        // More distinct values than a summary keeps, so all three scans run.
        Dataset<Row> plain = range(80_000, "id / 8e4 - 0.3 AS x");
        Function<Dataset<Row>, Results.Moved> moved = rows ->
                Stress.of(rows).perturb(move).run().scenario(1).columns().get(0);
        Results.Moved expected = moved.apply(plain);
        Results.Moved found = moved.apply(plain.withColumn("x", plain.col("x").multiply(scale)));
        assertThat(found.constraints().get(2).achieved()).isEqualTo((63_999 / 8e4 - 0.3) * scale * 1.1);
        assertThat(new double[] {found.w2() / scale, found.rmsMove() / scale, found.mean() / scale})
                .containsExactly(new double[] {expected.w2(), expected.rmsMove(), expected.mean()}, within(1e-6));
    }

    @Test
    void oneRowAndAConstantColumnMoveWhole() {
        assertThat(values(
                        Stress.of(column(new double[] {3}, 1))
                                .perturb(X.set(0.5, Target.to(4)))
                                .fit()
                                .rows(1),
                        "x"))
                .containsExactly(4);
        assertThat(values(
                        Stress.of(column(new double[] {3, 3, 3}, 2))
                                .perturb(X.keep(0.5).degree(9))
                                .fit()
                                .rows(1),
                        "x"))
                .containsExactly(3, 3, 3);
    }

    @Test
    void theDefaultThetasLeaveOutASideOnWhichNothingMoves() {
        Stress stress = Stress.of(range(10, "id AS x"));
        assertThat(stress.perturb(X.shift(0.5, Target.by(-1), Target.by(1)))
                        .fit()
                        .thetas())
                .hasSize(21);
        assertThat(stress.perturb(X.shift(0.5, Target.by(0), Target.by(-1)))
                        .fit()
                        .thetas())
                .hasSize(11)
                .startsWith(0.0);
        assertThat(stress.perturb(X.set(0.5, Target.by(1))).fit().thetas()).containsExactly(1.0);
    }

    static Stream<Arguments> warnings() {
        return Stream.of(
                Arguments.of("id", X.dilate(2), "moves only its extreme value"),
                Arguments.of("id", X.set(0.1, Target.to(-5)), "has no negative value"),
                Arguments.of("if(id < 900, 1, id)", X.set(0.89, Target.to(5)), "much further than W2"),
                Arguments.of("exp(id * id / 5e4)", X.keep(0.5).degree(3), "mostly smoothing"),
                Arguments.of(
                        "int(id / 100)", X.set(0.55, Target.to(6)).degree(2).ties(Ties.ECDF), "miss the target"),
                Arguments.of("id + 9007199254740993L", X.keep(0.5), "more digits than a double"),
                Arguments.of(
                        "cast(id AS decimal(38,0)) + 12345678901234567890123",
                        X.keep(0.5),
                        "more digits than a double"),
                Arguments.of("if(id < 9, -200, id)", X.keep(0.5), "input.missing"));
    }

    @ParameterizedTest
    @MethodSource("warnings")
    void warns(String values, Perturbation move, String expected) {
        assertThat(Stress.of(range(1000, values + " AS x")).perturb(move).fit().warnings())
                .anyMatch(warning -> warning.contains(expected));
    }

    @Test
    void aPlainMoveGivesNoWarning() {
        assertThat(Stress.of(range(1000, "id + 1 AS x")).perturb(SHIFT).fit().warnings())
                .isEmpty();
    }

    @Test
    void aSubgroupMovesAsIfItWereTheTableAndTheConditionIsSaved(@TempDir Path folder) {
        Dataset<Row> rows = range(600, uniform(1) + " AS x", "if(id % 7 = 0, NULL, id % 3) AS kind");
        Fitted fitted = Stress.of(rows)
                .perturb(SHIFT.degree(4).where("kind = 1"))
                .theta(1)
                .fit();
        fitted.transport().save(spark(), folder.resolve("maps.json").toString());
        Dataset<Row> moved =
                Transport.load(spark(), folder.resolve("maps.json").toString()).apply(rows, 1);
        assertThat(values(moved.filter("kind = 1"), "x"))
                .containsExactly(values(
                        Stress.of(rows.filter("kind = 1"))
                                .perturb(SHIFT.degree(4))
                                .theta(1)
                                .fit()
                                .rows(1),
                        "x"));
        assertThat(values(moved.filter("NOT (kind <=> 1)"), "x"))
                .containsExactly(values(rows.filter("NOT (kind <=> 1)"), "x"));
    }

    @Test
    void aSavedMapInterpolatesNewValuesAndShiftsBeyondItsEnds() {
        Transport transport = Stress.of(column(new double[] {0, 10, 20}, 1))
                .perturb(X.set(0, Target.to(1))
                        .set(0.5, Target.to(5))
                        .set(1, Target.to(25))
                        .degree(1))
                .fit()
                .transport();
        assertThat(values(transport.apply(column(new double[] {-7, 5, 15, 30}, 1), 1), "x"))
                .containsExactly(-6, 3, 15, 35);
        assertThatThrownBy(() -> transport.apply(column(new double[] {1}, 1), 0.5))
                .hasMessageContaining("Choose from: 1.");
    }
}
