package io.qstress.internal.compare;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Drift;
import io.qstress.api.DriftResults;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Task;
import io.qstress.internal.words.Sentences;
import io.qstress.testing.Sparks;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The ways in which a later table differs from the input. The score is x, and 10 more in the group b. */
class LaterTableTest {
    private static final String X = "double(id % 100) AS x";
    private static final String G = "if(id < 100, 'b', 'a') AS g";
    private static final Model MODEL = Model.sql("coalesce(x, 0) + if(g = 'b', 10, 0)");
    private static final double BEFORE = 49.5 + 2.5;
    private static final Offset<Double> EXACT = within(1e-9);

    private static Dataset<Row> rows(String... columns) {
        return Sparks.range(400, columns).drop("id");
    }

    private static Results compare(Mode mode, Dataset<Row> earlier, Dataset<Row> later) {
        return Stress.of(earlier)
                .mode(mode)
                .model(MODEL)
                .drift(Drift.to(Input.of(later)))
                .run();
    }

    private static Results compare(Mode mode, String... later) {
        return compare(mode, rows(X, G), rows(later));
    }

    private static DriftResults.Change mean(Results results) {
        return results.drift().metrics().get("mean");
    }

    private static void warns(Results results, String... parts) {
        assertThat(results.warnings()).anySatisfy(warning -> assertThat(warning).contains(parts));
    }

    @ParameterizedTest
    @EnumSource(Mode.class)
    void aNewCategoryIsSetAsideWithItsShare(Mode mode) {
        Results results = compare(mode, X, "CASE WHEN id < 100 THEN 'b' WHEN id < 200 THEN 'a' ELSE '<b>new' END AS g");

        assertThat(results.drift().columns())
                .extracting(DriftResults.Compared::unseen)
                .containsExactly(0.0, 0.5);
        // Among the known categories, b has gone from a quarter to a half. A move draws its rows at random.
        assertThat(mean(results).contributions().get("g")).isCloseTo(2.5, within(mode == Mode.MOVE ? 0.6 : 1e-8));
        assertThat(mean(results).after()).isCloseTo(BEFORE, EXACT);
        assertThat(mean(results).unsure()).containsExactly("g");
        warns(results, "The later table: In 50% of the rows, g is a category that the input lacks", "<b>new");
    }

    @ParameterizedTest
    @EnumSource(Mode.class)
    void aVanishedCategoryLosesAllItsRows(Mode mode) {
        Results results = compare(mode, X, "'a' AS g");

        assertThat(mean(results).contributions().get("g")).isCloseTo(-2.5, EXACT);
        assertThat(mean(results).unexplained()).isCloseTo(0, EXACT);
        warns(results, "No row's g is", "25% of the input");
    }

    @Test
    void anInputThatCannotBeComparedGetsAWarning() {
        Dataset<Row> nested = rows(X, "named_struct('score', id) AS bureau");
        Results results = Stress.of(nested)
                .perturb(Perturbation.of("x").times(2))
                .theta(1)
                .model(Model.sql("x + bureau.score"))
                .drift(Drift.to(Input.of(nested)))
                .run();

        warns(results, "The model reads bureau, which cannot be compared", "derive");
        assertThat(Sentences.effects(results)).anyMatch(sentence -> sentence.contains("made on the earlier table"));
        warns(
                compare(Mode.MOVE, rows("double(NULL) AS x", G), rows(X, G)),
                "x cannot be compared, since in the earlier table it has no values");
    }

    @Test
    void newGapsAreFollowedByAMoveAndNamedUnderWeights() {
        String gaps = "if(id < 300, NULL, double(id % 100)) AS x";
        Results moved = compare(Mode.MOVE, gaps, G);
        Results weighted = compare(Mode.REWEIGHT, gaps, G);

        assertThat(mean(moved).contributions().get("x")).isCloseTo(-0.75 * 49.5, within(4.0));
        assertThat(mean(weighted).unexplained()).isCloseTo(-0.75 * 49.5, EXACT);
        assertThat(weighted.drift().columns().get(0).unseen()).isCloseTo(0.75, EXACT);
        warns(weighted, "x is missing in 75% of the rows, and in none of the input's", "left unexplained");
    }

    @Test
    void gapsThatCloseAreFollowedByWeightsAndNamedUnderMoves() {
        Dataset<Row> earlier = rows("if(id < 200, NULL, double(id % 100)) AS x", "'a' AS g");
        Dataset<Row> later = rows(X, "'a' AS g");

        assertThat(mean(compare(Mode.REWEIGHT, earlier, later)).contributions().get("x"))
                .isCloseTo(49.5 / 2, EXACT);
        warns(compare(Mode.MOVE, earlier, later), "down from 50%", "A move cannot fill a gap");
    }

    /** The earlier zeros have the mid-rank 0.45, at which the later table has a 5. */
    @Test
    void aHeavyTieMovesAsOneValueAndIsSplitByWeights() {
        Dataset<Row> earlier = rows("if(id < 360, 0, 5 + id % 2) AS x", "'a' AS g");
        Dataset<Row> later = rows("if(id < 160, 0, 5) AS x", "'a' AS g");

        Results moved = compare(Mode.MOVE, earlier, later);

        assertThat(mean(moved).expected()).isCloseTo(5, EXACT);
        assertThat(mean(moved).unsure()).containsExactly("x");
        warns(moved, "Many rows share one value of x", "by up to 40% of the rows", "mode = reweight");
        assertThat(compare(Mode.MOVE, earlier, rows("if(id < 360, 1, 7 + id % 2) AS x", "'a' AS g"))
                        .warnings())
                .isEmpty();
        assertThat(mean(compare(Mode.REWEIGHT, earlier, later)).expected()).isCloseTo(0.6 * 5.5, EXACT);
    }

    @ParameterizedTest
    @ValueSource(strings = {"int", "double", "decimal(3, 1)"})
    void aNumberWithTwoValuesGetsItsLaterShares(String type) {
        Function<Integer, Dataset<Row>> table =
                ones -> Sparks.range(4000, "cast(if(id < " + ones + ", 10, 0) AS " + type + ") AS x", "'a' AS g");

        DriftResults.Change mean = mean(compare(Mode.MOVE, table.apply(600), table.apply(2200)));

        assertThat(mean.contributions().get("x")).isCloseTo(4, within(0.25));
        assertThat(mean.unsure()).isEmpty();
    }

    @Test
    void columnsAreMatchedByNameInAnyOrderCaseAndType() {
        Results results = compare(Mode.MOVE, "7 AS other", G.replace("AS g", "AS G"), "string(id % 100 + 3) AS X");

        assertThat(mean(results).contributions()).containsOnlyKeys("x", "g").containsEntry("g", 0.0);
        assertThat(mean(results).contributions().get("x")).isCloseTo(3, EXACT);
        warns(results, "x holds string, and is read as double");
    }

    @Test
    void fractionsInAColumnOfWholeNumbersAreNotCutOff() {
        Results results = compare(Mode.MOVE, rows("int(id % 100) AS x", G), rows("id % 100 + 0.5D AS x", G));

        assertThat(mean(results).after()).isCloseTo(BEFORE + 0.5, EXACT);
        assertThat(mean(results).contributions().get("x")).isCloseTo(0.5, EXACT);
        warns(results, "x has numbers that the input's int cannot hold");
    }

    @Test
    void aModelThatMindsDoublesIsRefusedAndAStressKeepsItsWholeNumbers() {
        Stress job = Stress.of(rows("int(id % 4) AS x")).drift(Drift.to(Input.of(rows("id % 4 + 0.5D AS x"))));

        assertThatThrownBy(job.model(Model.sql("if(string(x) = '3', 1, 0)"))::run)
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContaining("the input's mean then goes from 0.25 to 0");
        assertThat(job.model(Model.sql("x"))
                        .perturb(Perturbation.of("x").by(1).round(true))
                        .theta(1)
                        .audit()
                        .rows(1)
                        .schema()
                        .apply("x")
                        .dataType())
                .isEqualTo(DataTypes.IntegerType);
    }

    @Test
    void gapsThatAreWrittenAsCodesGetThoseCodesInProportion() {
        Results results = Stress.of(Input.of(rows("1D + id / 1e6 AS x")).missing("x", -100, -200, -600))
                .model(Model.sql("x"))
                .drift(Drift.to(Input.of(
                        rows("CASE id % 4 WHEN 0 THEN 1D WHEN 1 THEN -100 WHEN 2 THEN -200 ELSE -600 END AS x"))))
                .run();

        assertThat(mean(results).expected()).isCloseTo((1 - 900) / 4.0, within(35.0));
    }

    @Test
    void aCategoryInAnotherSpellingIsNamed() {
        warns(compare(Mode.MOVE, X, "if(id < 100, 'B ', 'a') AS g"), "If \"B \" is the input's \"b\"");
    }

    @Test
    void anotherUnitIsNamed() {
        Results results = compare(Mode.REWEIGHT, rows(X, G), rows("1000D * (id % 100) AS x", G));

        warns(results, "The quantiles of x are about 1000 times the input's", "change of unit");
        warns(results, "In 99% of the rows, x lies outside the input's range");
    }

    @Test
    void weightsThatRestOnAHandfulOfRowsBlameTheirColumn() {
        Results results =
                compare(Mode.REWEIGHT, rows(X, "if(id < 3, 'b', 'a') AS g"), rows(X, "if(id < 100, 'a', 'b') AS g"));

        assertThat(mean(results).unsure()).contains("g");
        assertThat(mean(results).effectiveRows()).isLessThan(30);
        warns(results, "The parts of mean are unsure", "The drift of g");
    }

    @Test
    void sharesThatNoWeightsCanMeetTogetherAreNamed() {
        String twin = "if(id < 200, 0, 1) AS x";
        Results results = compare(Mode.REWEIGHT, rows(twin, "if(id < 200, 'a', 'b') AS g"), rows(twin, G));

        assertThat(mean(results).unsure()).containsExactly("x", "g");
        assertThat(mean(results).expected()).isBetween(11 * 0.25, 11 * 0.5);
        warns(results, "no weights were found that give x", "g their later shares at once");
    }

    @Test
    void aModelThatRefusesANewCategoryScoresTheOtherRows() {
        Results results = Stress.of(rows(X, G))
                .model(Model.sql("x + if(g IN ('a', 'b'), 0, double(raise_error('unknown category')))"))
                .drift(Drift.to(Input.of(rows("double(id) AS x", "if(id < 300, 'a', 'c') AS g"))))
                .run();

        assertThat(mean(results).after()).isCloseTo(149.5, EXACT);
        assertThat(results.drift().later()).containsEntry("unscored", 100.0);
        warns(results, "leave out the 100 rows (25%) that have a new category in g", "unknown category");
    }

    @Test
    void aLabelInAnotherSpellingIsNotTakenForANegative() {
        Results results = Stress.of(rows(X, "if(id % 100 < 50, 'no', 'yes') AS y"))
                .model(Model.sql("x / 99").task(Task.BINARY).label("y").positiveLabel("yes"))
                .drift(Drift.to(Input.of(rows(X, "if(id % 100 < 50, 'no', if(id < 200, 'yes', 'Y')) AS y"))))
                .run();

        assertThat(results.drift().metrics().get("accuracy").after()).isNaN();
        warns(results, "y has labels that the input lacks", "So no label is used");
    }

    static Stream<Arguments> faults() {
        return Stream.of(
                Arguments.of(rows(G, "1 AS xx"), "Cannot read x from the later table: it has no such column"),
                Arguments.of(rows(G, "if(id = 7, 'seven', '1') AS x"), "Give it the same type in both tables"),
                Arguments.of(rows(X, G).limit(0), "the later table has no rows"));
    }

    @ParameterizedTest
    @MethodSource("faults")
    void aTableThatCannotBeComparedIsRefused(Dataset<Row> later, String message) {
        assertThatThrownBy(() -> compare(Mode.MOVE, rows(X, G), later))
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContaining(message);
    }
}
