package io.qstress.internal.segments;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.uniform;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.when;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.NamedStress;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Segments;
import io.qstress.api.Task;
import io.qstress.api.ValidationResults;
import io.qstress.internal.text.Lists;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("long")
class SegmentSearchTest {
    private static final Model MODEL =
            Model.sql("0.1 + 0.3 * a").task(Task.BINARY).label("y");

    /** The model is true, but for the rows that meet a condition, whose risk is 40 points higher. */
    private static Dataset<Row> rows(long count, int seed, String planted, String... more) {
        return range(
                        count,
                        Lists.concat(
                                        List.of(uniform(10 * seed + 1) + " AS a", uniform(10 * seed + 2) + " AS b"),
                                        List.of(more))
                                .toArray(String[]::new))
                .selectExpr(
                        "*", "int(" + uniform(10 * seed + 3) + " < 0.1 + 0.3 * a + if(" + planted + ", 0.4, 0)) AS y");
    }

    /** Finds the planted rows, with a condition that gives the segment's figures when it is pasted. */
    private static ValidationResults.Segment assertFound(
            Input input, Dataset<Row> rows, String planted, String... columns) {
        ValidationResults.Segment found = Stress.of(input)
                .model(MODEL)
                .segments(Segments.of(columns).by(Segments.By.BIAS))
                .run()
                .segments()
                .get(0);
        String inside = "coalesce(" + found.where() + ", false)";
        Row plain = rows.selectExpr(
                        "count_if(" + inside + ")",
                        "avg(if(" + inside + ", y - 0.1 - 0.3 * a, null))",
                        "avg(if(" + inside + ", null, y - 0.1 - 0.3 * a))",
                        "count_if(" + inside + " <> coalesce(" + planted + ", false)) / count_if(" + planted + ")")
                .head();
        assertThat(found.rows()).as(found.where()).isEqualTo(plain.getLong(0));
        assertThat(new double[] {found.inside(), found.outside()})
                .containsExactly(new double[] {plain.getDouble(1), plain.getDouble(2)}, within(1e-9));
        assertThat(plain.getDouble(3)).as(found.where()).isLessThan(0.1);
        return found;
    }

    @Test
    void aSampledSearchIsMeasuredOnEveryRowAndKeepsUsersTextAsText() {
        String odd = "it's ${env:HOME} \\ `é`\n";
        Dataset<Row> rows = rows(160_000, 0, "b > 0.7 AND id % 5 = 0")
                .withColumn("job `x`", when(expr("id % 5 = 0"), odd).otherwise(expr("string(id % 5)")))
                .withColumnRenamed("b", "order");
        assertThat(assertFound(Input.of(rows), rows, "`order` > 0.7 AND id % 5 = 0", "a", "order", "job `x`")
                        .where())
                .matches("`order` > 0\\.\\d{1,4} AND `job ``x``` = '.*'");
    }

    @Test
    void codesAndValuesThatAreNotFiniteAreMissingInTheConditionToo() {
        String c = "CASE id % 20 WHEN 0 THEN 9999 WHEN 1 THEN double('nan') WHEN 2 THEN null ELSE " + uniform(7)
                + " END AS c";
        for (String planted : List.of("id % 20 < 3", "id % 20 >= 3 AND c > 0.8")) {
            Dataset<Row> rows = rows(8000, 0, planted, c);
            assertFound(Input.of(rows).missing("c", 9999), rows, planted, "a", "c");
        }
    }

    @Test
    void flagsDatesAndTiesGetConditionsOfTheirOwnType() {
        String[] columns = {
            "id % 4 = 0 AS flag",
            "date_add(DATE '2024-01-01', int(id % 3)) AS day",
            "float(if(id % 5 = 0, 0.1, " + uniform(7) + ")) AS rate",
            "decimal(id % 7) AS term"
        };
        for (String planted : List.of("flag AND day = DATE '2024-01-02'", "id % 5 = 0 AND term > 3")) {
            Dataset<Row> rows = rows(12_000, 0, planted, columns);
            assertFound(Input.of(rows), rows, planted, "flag", "day", "rate", "term");
        }
    }

    @Test
    void aTableOfCountsGivesWhatItsRowsGive() {
        Dataset<Row> rows = rows(6000, 0, "g = 1", "id % 3 AS g").selectExpr("0.5D AS a", "g", "y");
        for (Input input : List.of(
                Input.of(rows), Input.of(rows.groupBy("a", "g", "y").count()).weight("count"))) {
            assertThat(Stress.of(input)
                            .model(MODEL)
                            .segments(Segments.of("g").by(Segments.By.BIAS))
                            .run()
                            .segments())
                    .extracting(ValidationResults.Segment::where)
                    .containsExactly("g = 1");
        }
    }

    @Test
    void errorsAndFlipsAreFoundForBothModelsInAnyPartitions() {
        Dataset<Row> rows = range(4000, uniform(1) + " AS a", uniform(2) + " AS b")
                .selectExpr("*", "if(b < 0.2, id % 2 = 0, a > 0.5) AS y");
        Function<Dataset<Row>, Results> run = table -> Stress.of(table)
                .model(Model.sql("a > 0.5").label("y"))
                .challenger(Model.sql("a > 0.5 OR b > 0.8"))
                .stresses(
                        NamedStress.of("small").perturb(Perturbation.of("a").by(0.01)),
                        NamedStress.of("large").perturb(Perturbation.of("a").by(0.2, 0)))
                .theta(-1, 1)
                .segments(Segments.of().by(Segments.By.ERROR, Segments.By.FLIPS))
                .run();
        Results results = run.apply(rows);
        ValidationResults.Segment wrong = results.segments().get(0);
        assertThat(wrong.where()).matches("b <= 0\\.(19|2)\\d*");
        assertThat(wrong.inside()).isCloseTo(0.5, within(0.06)).isEqualTo(wrong.challengerInside());
        ValidationResults.Segment fragile = Lists.first(
                        results.segments(), segment -> segment.by().equals("flips"))
                .orElseThrow();
        assertThat(List.of(fragile.stress(), fragile.theta())).containsExactly("large", -1.0);
        assertThat(fragile.inside())
                .isCloseTo(
                        rows.where(fragile.where())
                                .selectExpr("avg(int(a <= 0.5 AND a + 0.2 > 0.5))")
                                .head()
                                .getDouble(0),
                        within(1e-12))
                .isGreaterThan(0.9);
        assertThat(results.challengerSegments())
                .anyMatch(segment ->
                        segment.by().equals("error") && segment.where().matches(".*b > 0\\.[78].*"));
        assertThat(run.apply(rows.repartition(7)).segments())
                .extracting(ValidationResults.Segment::where)
                .isEqualTo(Lists.map(results.segments(), ValidationResults.Segment::where));
    }

    /** {@code -Dtables=100} is the full trial. SegmentFinderTest makes it without Spark. */
    @Test
    void aTrueModelHasNoBiasedSegment() {
        int tables = Integer.getInteger("tables", 3);
        assertThat(IntStream.range(0, tables)
                        .filter(seed -> {
                            Results results = Stress.of(rows(3000, seed, "false", "string(id % 7) AS g"))
                                    .model(MODEL)
                                    .segments(Segments.of("a", "b", "g").by(Segments.By.BIAS))
                                    .seed(seed)
                                    .run();
                            assertThat(results.segmentSearch().by()).containsExactly("bias");
                            return !results.segments().isEmpty();
                        })
                        .count())
                .isLessThanOrEqualTo(3L * tables / 100);
    }

    @Test
    void aSearchThatCannotBeMadeSaysSo() {
        Stress stress = Stress.of(rows(80, 0, "false", "array(1) AS list")).model(MODEL);
        Results few = stress.segments(Segments.of()).run();
        assertThat(few.segmentSearch().by()).isEmpty();
        assertThat(few.warnings())
                .anyMatch(warning -> warning.startsWith("Too few rows take part to search for segments by bias"));
        assertThatThrownBy(stress.segments(Segments.of().by(Segments.By.FLIPS))::check)
                .hasMessageContaining("Add perturb");
        assertThatThrownBy(stress.segments(Segments.of("a", "list"))::check)
                .hasMessageContaining("list (it is of type array<int>)");
        assertThatThrownBy(stress.model(Model.sql("a")).segments(Segments.of())::check)
                .hasMessageContaining("model.label");
    }
}
