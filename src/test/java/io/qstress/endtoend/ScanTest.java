package io.qstress.endtoend;

import static io.qstress.endtoend.WeightedRows.ROWS;
import static io.qstress.endtoend.WeightedRows.assertSame;
import static io.qstress.testing.Sparks.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.Transport;
import io.qstress.api.Law;
import io.qstress.api.Model;
import io.qstress.api.Monotone;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Sample;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.testing.References;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Scans, against closed forms. */
class ScanTest {

    @TempDir
    Path folder;

    @Test
    void aScanRanksTheInputsOfALinearModelAndListsWhatItCannotMove() {
        Dataset<Row> rows = ROWS.selectExpr("*", "1 AS one", "if(id < 2700, 0, id) AS tie");
        Model model = Model.sql("a + 5 * b + 2 * c + one + label + tie");
        Results results = Stress.of(rows).model(model).scan().theta(-1, 1).run(Output.to(folder.toString()));
        assertThat(results.scan()).extracting(Results.Scanned::column).containsExactly("b", "c", "a");
        // A uniform column's median moves by a quarter, and its rows by half of that on average.
        assertThat(results.scan().get(0).effect()).isCloseTo(5 * 0.125, within(0.04));
        assertThat(results.notScanned())
                .containsOnly(
                        entry("one", "it is constant"),
                        entry("label", "it has only two values"),
                        entry("tie", "90% of its rows hold the one value 0"));
        double[] c = values(rows, "c");
        Perturbation byHand = Perturbation.of("c")
                .shift(0.5, Target.to(References.quantile(c, 0.25)), Target.to(References.quantile(c, 0.75)))
                .smoothing(Smoothing.STRETCH);
        assertSame(
                results.scan().get(1).scenarios().get(1).outcome().metrics(),
                Stress.of(rows)
                        .model(model)
                        .perturb(byHand)
                        .theta(1)
                        .run()
                        .scenario(1)
                        .outcome()
                        .metrics());
        assertThat(folder.resolve("data")).doesNotExist();
        assertThat(Output.results(spark(), folder.toString())).isEqualTo(results);
    }

    @Test
    void aScanOfDrawnRowsMeasuresEachColumnsOwnMove() {
        Sample sample = Sample.of(4000).column("a", Law.uniform(0, 1)).column("b", Law.uniform(10, 14));
        Results results = Stress.of(Input.sample(spark(), sample))
                .model(Model.sql("a + b"))
                .scan()
                .theta(-1, 1)
                .run();
        assertThat(results.scan().stream()
                        .flatMap(scanned -> scanned.scenarios().stream())
                        .mapToDouble(scenario ->
                                scenario.columns().get(0).constraints().get(1).achieved())
                        .toArray())
                .containsExactly(new double[] {11, 13, 0.25, 0.75}, within(0.15));
    }

    @Test
    void aScanSaysWhichNumbersItLeavesOut() throws IOException {
        Path file = Files.writeString(
                folder.resolve("codes.csv"),
                "x,zip,w,void\n1,01234,1,NA\n2,02345,2,NA\n3,13456,1,NA\n4,24567,3,NA\n5,35678,1,NA\n");
        Stress stress = Stress.of(Input.path(spark(), file.toString()).weight("w"))
                .model(Model.sql("x + zip + w + coalesce(void, 0)"))
                .theta(1);
        Results results = stress.scan().gate("never", "mean < 0").run();
        assertThat(results.gates().get(0).failures())
                .extracting(Results.Failure::scanned)
                .containsExactly("x");
        assertThat(results.scan()).extracting(Results.Scanned::column).containsExactly("x");
        assertThat(results.notScanned()).containsOnlyKeys("zip", "w", "void").containsEntry("void", "it has no values");
        assertThat(results.notScanned().get("zip")).contains("scan.columns");
        assertThat(results.warnings()).anyMatch(warning -> warning.contains("cells of zip lose leading zeros"));
        assertThat(stress.scan("zip").run().scan())
                .extracting(Results.Scanned::column)
                .containsExactly("zip");
        assertThatThrownBy(() -> stress.model(Model.sql("zip")).scan().run())
                .hasMessageContaining("zip (it looks like a code");
    }

    @Test
    void aScanKeepsWholeNumbersWhole() {
        Results results = Stress.of(ROWS.selectExpr("int(100 * a) AS months"))
                .model(Model.sql("months div 12"))
                .scan()
                .theta(1)
                .run();
        assertThat(results.scan().get(0).effect()).isCloseTo(12.5 / 12, within(0.1));
    }

    @Test
    void aScanListsEveryInputThatItLeavesOut() {
        Results results = Stress.of(range(40, "id * 1.5 AS x", "id * id AS y", "string(id % 3) AS t", "id > 9 AS f"))
                .theta(1)
                .model(Model.sql("x + y + length(t) + int(f)"))
                .scan("x")
                .run();
        assertThat(results.notScanned())
                .containsOnly(
                        entry("y", "scan.columns leaves it out"),
                        entry("t", "it is text"),
                        entry("f", "it is of type boolean"));
    }

    @Test
    @Tag("long")
    void aScanBesideAStressRanksByAnyMetricAndTellsEachDirection() throws IOException {
        Dataset<Row> rows = ROWS.selectExpr("*", "int(id % 10 = 0) AS late", "if(id % 3 = 0, 'x', 'y') AS side");
        Stress base = Stress.of(rows)
                .model(Model.sql("a - 5 * b + 9 * pow(c - 0.5, 2) + late + if(side = 'y', 0.1, 0)"))
                .sum("loss", "-qstress_score");
        Stress stressed = base.perturb(Perturbation.of("a").by(0.1))
                .theta(0.5, 1)
                .gate("steady", "meanAbsChange < 0.3")
                .breaking(true);
        Results results = stressed.scanAll().scanMetric("LOSS").scanTheta(-1, 1).run(Output.to(folder.toString()));
        assertThat(results.scan())
                .extracting(Results.Scanned::column, Results.Scanned::direction, Results.Scanned::category)
                .startsWith(tuple("b", "up", null))
                .contains(
                        tuple("a", "down", null),
                        tuple("c", "mixed", null),
                        tuple("late", "down", null),
                        tuple("side", "down", "y"));
        assertThat(results.scan().get(0).effect()).isCloseTo(5 * 0.125 * (double) rows.count(), withinPercentage(8));
        assertSame(
                results.scenario(1).outcome().metrics(),
                stressed.run().scenario(1).outcome().metrics());
        assertThat(results.gates().get(0).failures())
                .extracting(Results.Failure::scanned)
                .containsOnly("b", "c");
        assertThat(results.gates().get(0).above()).isNull();
        assertThat(folder.resolve("data").toFile().list()).containsOnly("theta=0.5", "theta=1.0");
        assertThat(Transport.load(spark(), folder.toString()).changedColumns()).containsExactly("a");
        assertThat(Files.readString(folder.resolve("report.html")))
                .contains("Which inputs is the model sensitive to?", "largest change");
        assertThat(Output.results(spark(), folder.toString())).isEqualTo(results);
        assertThatThrownBy(base.scanMetric("los")::check).hasMessageContaining("Did you mean \"loss\"");
    }

    @Test
    @Tag("long")
    void aScanDoesNotStandInForAStressThatCannotFailAGate() {
        Results results = Stress.of(ROWS)
                .model(Model.sql("a"))
                .challenger(Model.sql("-a"))
                .perturb(Perturbation.of("b").by(1))
                .theta(1)
                .scanMetric("challenger.meanAbsChange")
                .gate("steady", "meanAbsChange < 0.5")
                .gate("not in the scan", "stress <=> 'scan' OR meanAbsChange < 0.01")
                .gate("once", "baseline.mean < 0")
                .monotone(Monotone.up("b"))
                .gate("unread", "monotone.b = 0")
                .run();
        assertThat(results.scan().get(0).direction()).isEqualTo("down");
        assertThat(results.gates().get(0).untested()).containsExactly("perturb");
        assertThat(results.gates())
                .extracting(verdict -> verdict.failures().size(), Results.Verdict::inconclusive)
                .containsExactly(tuple(0, null), tuple(0, "cannotFail"), tuple(1, null), tuple(0, "cannotFail"));
    }
}
