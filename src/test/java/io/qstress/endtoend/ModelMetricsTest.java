package io.qstress.endtoend;

import static io.qstress.endtoend.LinearRows.MOVE;
import static io.qstress.endtoend.LinearRows.ROWS;
import static io.qstress.endtoend.LinearRows.STRESS;
import static io.qstress.endtoend.LinearRows.aggregate;
import static io.qstress.endtoend.LinearRows.moved;
import static io.qstress.testing.Sparks.*;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Target;
import io.qstress.internal.words.Sentences;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.feature.OneHotEncoder;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The metrics and the gates, against Spark SQL's own aggregates, and the set-ups that would mislead. */
class ModelMetricsTest {

    @TempDir
    Path folder;

    @Test
    void everyMetricEqualsItsDefinition() {
        Dataset<Row> scored = moved(-1)
                .selectExpr(
                        "*",
                        "a * b AS s",
                        "before * b AS base",
                        "a * b > 0.2 AS now",
                        "before * b > 0.2 AS was",
                        "label = 'yes' AS yes")
                .cache();
        Map<String, Double> binary = STRESS.model(
                        Model.sql("a * b").threshold(0.2).label("label").positiveLabel("yes"))
                .run()
                .scenario(-1)
                .outcome()
                .metrics();
        Map<String, String> definitions = new HashMap<>(Map.of(
                "mean",
                "avg(s)",
                "sd",
                "stddev_pop(s)",
                "min",
                "min(s)",
                "max",
                "max(s)",
                "meanAbsChange",
                "avg(abs(s - base))",
                "maxAbsChange",
                "max(abs(s - base))",
                "unscored",
                "count_if(s IS NULL)",
                "positiveRate",
                "avg(int(now))",
                "flipRate",
                "avg(int(now <> was))",
                "accuracy",
                "avg(int(now = yes))"));
        definitions.putAll(Map.of(
                "flipsUp",
                "count_if(now AND NOT was)",
                "flipsDown",
                "count_if(was AND NOT now)",
                "truePositives",
                "count_if(now AND yes)",
                "falsePositives",
                "count_if(now AND NOT yes)",
                "trueNegatives",
                "count_if(NOT now AND NOT yes)",
                "falseNegatives",
                "count_if(NOT now AND yes)",
                "q025",
                "sort_array(collect_list(s))[50]",
                "median",
                "sort_array(collect_list(s))[1000]",
                "q975",
                "sort_array(collect_list(s))[1950]"));
        definitions.put("actualToExpected", "count_if(yes) / sum(s)");
        definitions.put("brier", "avg(pow(s - int(yes), 2))");
        definitions.put("logLoss", "-avg(ln(if(yes, s, 1 - s)))");
        Row expected = scored.selectExpr(definitions.entrySet().stream()
                        .map(entry -> "double(" + entry.getValue() + ") AS " + entry.getKey())
                        .toArray(String[]::new))
                .head();
        definitions
                .keySet()
                .forEach(name -> assertThat(binary.get(name)).as(name).isCloseTo(expected.getAs(name), within(1e-12)));
        Dataset<Row> pairs = scored.filter("yes")
                .selectExpr("s AS high")
                .crossJoin(scored.filter("NOT yes").selectExpr("s AS low"));
        assertThat(binary)
                .hasSize(definitions.size() + 4)
                .hasEntrySatisfying(
                        "gini",
                        gini -> assertThat(gini).isCloseTo(aggregate(pairs, "avg(sign(high - low))"), within(1e-12)))
                .containsKeys("ks", "psi")
                .hasEntrySatisfying(
                        "auc",
                        auc -> assertThat(auc)
                                .isCloseTo(aggregate(pairs, "avg((1 + sign(high - low)) / 2)"), within(1e-12)));
        Results.Outcome regression =
                STRESS.model(Model.sql("a * b").label("y")).run().scenario(-1).outcome();
        assertThat(regression.metric("rmse")).isCloseTo(aggregate(scored, "sqrt(avg(pow(s - y, 2)))"), within(1e-12));
        assertThat(regression.metric("mae")).isCloseTo(aggregate(scored, "avg(abs(s - y))"), within(1e-12));
    }

    @Test
    void aTextModelIsMulticlass() {
        String model = "CASE WHEN %1$s < 0.4 THEN 'low' WHEN %1$s < 0.6 THEN 'mid' ELSE 'top' END";
        String now = String.format(model, "a");
        Results results = STRESS.model(Model.sql(now).label("grade"))
                .gate("mid", "classRates.mid >= 0.15")
                .run(Output.to(folder.toString()));
        assertThat(Sentences.effects(results).get(0)).contains("the share of the class");
        Results.Outcome outcome = results.scenario(1).outcome();
        assertThat(outcome.metric("classRates.top"))
                .isCloseTo(aggregate(moved(1), "avg(int(a >= 0.6))"), within(1e-12));
        assertThat(outcome.metric("accuracy"))
                .isCloseTo(aggregate(moved(1), "avg(int(" + now + " = grade))"), within(1e-12));
        assertThat(outcome.metric("flipRate"))
                .isPositive()
                .isCloseTo(
                        aggregate(moved(1), "avg(int(" + now + " <> " + String.format(model, "before") + "))"),
                        within(1e-12))
                .isCloseTo(
                        aggregate(
                                spark().read().parquet(folder + "/data").filter("theta = 1"),
                                "avg(int(qstress_flipped))"),
                        within(1e-12));
        assertThat(results.gates().get(0).failures())
                .extracting(Results.Failure::theta)
                .containsExactly(-1.0, 1.0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"if(string(rooms) = '3', 1, 0)", "rooms div 2"})
    void aModelThatNeedsWholeNumbersIsToldToRound(String model) {
        Stress stress = Stress.of(range(50, "int(id % 5) AS rooms")).model(Model.sql(model));
        Perturbation move = Perturbation.of("rooms").set(1, Target.to(3));
        assertThatThrownBy(() -> stress.perturb(move).run())
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContaining("round = true");
        assertThat(stress.perturb(move.round(true)).run().baseline().metric("mean"))
                .isCloseTo(model.contains("div") ? 0.8 : 0.2, within(1e-12));
    }

    @Test
    void unscoredRowsAreCountedAndNeverPositive() {
        Results results = STRESS.model(Model.sql(
                                "CASE WHEN id < 10 THEN NULL WHEN id < 30 THEN double('NaN') WHEN id = 30 THEN double('inf') ELSE a END")
                        .threshold(2))
                .run();
        assertThat(results.scenario(1).outcome().metrics())
                .containsEntry("unscored", 31.0)
                .containsEntry("positiveRate", 0.0);
        assertThat(results.warnings()).hasSize(2).first().asString().contains("no score", "31 rows");
    }

    @Test
    void doubtfulSetUpsAreRefusedOrWarnedOf() {
        Model model = Model.sql("a > 0.5").label("label");
        assertThatThrownBy(() -> STRESS.model(model).run()).hasMessageContainingAll("no, yes", "model.positiveLabel");
        assertThatThrownBy(() -> STRESS.model(model.positiveLabel("yess")).run())
                .hasMessageContaining("Did you mean \"yes\"");
        assertThat(STRESS.model(model.positiveLabel("no")).run().warnings())
                .singleElement()
                .asString()
                .contains("below 0.5");
        assertThat(STRESS.model(Model.sql("b + length('a')")).run().warnings())
                .singleElement()
                .asString()
                .contains("No perturbed column reaches the model");
        assertThat(STRESS.model(Model.sql("a").missingText("none")).run().warnings())
                .singleElement()
                .asString()
                .contains("missingText does nothing", "coalesce");
        assertThatThrownBy(() -> STRESS.model(Model.sql("avg(a)")).run()).isInstanceOf(InvalidJobException.class);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "a > 0.5 OR `odd (%)` > 7|7.5|",
                "a * `odd (%)`|7%|",
                "`odd (%)` BETWEEN 1 AND 7|7.5|",
                "a * year(to_date(`odd (%)`))|01.07.2025|",
                "a * month(to_date(`odd (%)`, 'dd.MM.yyyy'))|01.07.2025|7",
                "a * int(`odd (%)` > date'2025-01-01')|01.07.2025|",
                "a * `odd (%)`|7.5|7.5",
                "a * double(replace(`odd (%)`, '%', ''))|7%|7",
                "a * coalesce(try_cast(`odd (%)` AS double), 2)|7%|2",
                "a * int(`odd (%)` IN ('7%', 'x'))|7%|1"
            })
    void textIsNeverTakenForANumberThatItIsNot(String model, String cell, Double factor) {
        Stress stress = Stress.of(
                        ROWS.withColumn("odd (%)", functions.concat(functions.lit(cell), expr("left(label, 0)"))))
                .perturb(MOVE)
                .theta(1)
                .model(Model.sql(model));
        if (factor == null) {
            assertThatThrownBy(stress::run)
                    .isInstanceOf(InvalidJobException.class)
                    .hasMessageContainingAll("text column odd (%)", cell);
        } else {
            assertThat(stress.run().baseline().metric("mean"))
                    .isCloseTo(factor * aggregate(ROWS, "avg(a)"), within(1e-9));
        }
    }

    @Test
    void quotedTextMustFitWhatItIsComparedWith() {
        // In ANSI mode Spark refuses these itself.
        SparkSession lenient = ROWS.sparkSession().newSession();
        lenient.conf().set("spark.sql.ansi.enabled", false);
        Input input = Input.of(
                lenient.range(100).selectExpr("id / 100D AS a", "id", "date_add(date'2024-01-01', int(id)) AS day"));
        for (String condition : List.of("a > '2024-01-01'", "0.5 < \"a\"", "day > '31/01/2024'", "a < '3 years'")) {
            assertThatThrownBy(() -> Stress.of(input)
                            .perturb(MOVE)
                            .model(Model.sql("CASE WHEN " + condition + " THEN a ELSE 0 END"))
                            .run())
                    .isInstanceOf(InvalidJobException.class)
                    .hasMessageContaining("which it is not");
            assertThatThrownBy(() ->
                            Stress.of(input.where(condition)).perturb(MOVE).run())
                    .hasMessageContaining("which it is not");
        }
        Results results = Stress.of(input.where("day <= '2024-01-31' AND id >= '7.0' AND (id <> '2A' OR true)"))
                .perturb(MOVE)
                .theta(1)
                .model(Model.sql("if(a = 'NA' OR a IS NULL, 0, a)"))
                .run();
        assertThat(results.rows()).isEqualTo(24);
        assertThat(results.warnings()).anyMatch(warning -> warning.contains("takes \"NA\" for double"));
    }

    @Test
    void aColumnInDoubleQuotesIsNotTakenForText() {
        for (String model :
                List.of("if(\"a\" < 0.5, 1, b)", "if(\"LABEL\" = 'yes', a, b)", "if(\"a\" IS NULL, a, b)")) {
            assertThatThrownBy(() -> STRESS.model(Model.sql(model)).run())
                    .hasMessageContaining("For the column, write `");
        }
        assertThat(STRESS.model(Model.sql("if(label = \"b\", b, a) -- \"a\" is small"))
                        .run()
                        .warnings())
                .singleElement()
                .asString()
                .contains("use single quotes");
    }

    @Test
    void scoresOnAnEdgeAreCounted() {
        Stress stress = Stress.of(ROWS.selectExpr("a", "id % 10 AS points").filter("id < 100"))
                .perturb(MOVE)
                .theta(1);
        assertThat(stress.model(Model.sql("points + 0 * a").threshold(5).grades(2, 4, 7.5))
                        .run()
                        .warnings())
                .hasSize(2)
                .anyMatch(warning -> warning.contains("the threshold, 5, in 10 of"))
                .anyMatch(warning -> warning.contains("model.grades in 20 of"));
        assertThat(stress.model(Model.sql("points + 0 * a").threshold(4.5))
                        .run()
                        .warnings())
                .isEmpty();
    }

    @Test
    void aThetaThatChangesNothingIsWarnedOf() {
        Stress stress = Stress.of(ROWS).perturb(Perturbation.of("a").set(0.5, Target.by(0.1)));
        assertThat(stress.theta(0, 1).run().warnings())
                .singleElement()
                .asString()
                .contains("No target depends on theta");
        assertThat(stress.run().warnings()).isEmpty();
    }

    @Test
    void aFieldOfAStructIsRefusedWithTheWayToReachIt() {
        assertThatThrownBy(() -> Stress.of(ROWS.selectExpr("struct(a) AS s"))
                        .perturb(Perturbation.of("s.a").keep(0.5))
                        .run())
                .hasMessageContainingAll("derive", "\"s.a\"");
    }

    @Test
    void aScanDoesNotStretchTheNumbersOfCategories(@TempDir Path folder) throws IOException {
        Dataset<Row> rows = ROWS.selectExpr("a", "double(id % 7) AS home", "a + id % 7 % 2 AS y");
        String model = folder.resolve("pipeline").toString();
        PipelineModel fitted = new Pipeline()
                .setStages(new PipelineStage[] {
                    new OneHotEncoder().setInputCol("home").setOutputCol("hot"),
                    new VectorAssembler()
                            .setInputCols(new String[] {"a", "hot"})
                            .setOutputCol("features"),
                    new LinearRegression().setLabelCol("y")
                })
                .fit(rows);
        fitted.save(model);
        Stress stress = Stress.of(rows).model(Model.pipeline(model)).theta(1);
        assertThat(stress.scan().run().scan())
                .filteredOn(scanned -> scanned.column().equals("home"))
                .singleElement()
                .extracting(scanned ->
                        scanned.scenarios().get(0).columns().get(0).statistics().get(0))
                .satisfies(share -> assertThat(share.target()).isCloseTo(share.observed() + 0.25, within(1e-12)));
        assertThat(stress.perturb(Perturbation.of("home").set(0.5, Target.by(1)))
                        .run()
                        .warnings())
                .anyMatch(warning -> warning.contains("takes it as a category"));
    }

    @Test
    void aFilterSeesOnlyTheRowsThatEarlierOnesKeep() {
        Input input = Input.of(ROWS.selectExpr("a", "if(id < 10, string(id), 'none') AS v"))
                .where("v <> 'none'")
                .where("v > 5");
        assertThat(Stress.of(input).perturb(MOVE).theta(0).run().rows()).isEqualTo(4);
    }

    @Test
    void aRunThatCannotFailSaysSo() {
        Stress stress =
                STRESS.model(Model.sql("a").threshold(0.5)).gate("fine", "flipRate <= 1 AND 100 * flipRate < 5 * 2");
        assertThat(stress.run().warnings()).noneMatch(warning -> warning.matches("(Every decision|The gate).*"));
        for (double threshold : new double[] {-50, 50}) {
            assertThat(stress.model(Model.sql("a").threshold(threshold))
                            .gate("percent", "flipRate <= 5")
                            .run()
                            .warnings())
                    .anyMatch(warning -> warning.startsWith("Every decision is the same"))
                    .anyMatch(warning -> warning.startsWith("The gate \"percent\""));
        }
        assertThatThrownBy(() -> Stress.of(ROWS.limit(0))
                        .perturb(MOVE)
                        .model(Model.sql("a > 0").label("label"))
                        .run())
                .hasMessageContaining("the input has no rows");
    }

    @Test
    void aGateFailsWhereItIsFalseOrHasNoValue() {
        Results results = STRESS.model(Model.sql("a"))
                .gate("rises", "mean <= baseline.mean")
                .gate("small", "w2 < 1 AND abs(theta) <= 1")
                .run();
        assertThat(results.gates()).extracting(Results.Verdict::passed).containsExactly(false, true);
        assertThat(results.gates().get(0).failures())
                .singleElement()
                .satisfies(failure -> assertThat(failure.values())
                        .containsOnly(
                                entry("mean", results.scenario(1).outcome().metric("mean")),
                                entry("baseline.mean", results.baseline().metric("mean"))));
        assertThat(STRESS.model(Model.sql("a + double(NULL)"))
                        .gate("high", "mean > 0")
                        .run()
                        .gates()
                        .get(0)
                        .failures())
                .hasSize(3);
    }
}
