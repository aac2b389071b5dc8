package io.qstress.endtoend;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.Sparks.uniform;
import static io.qstress.testing.Sparks.values;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Audit;
import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Fairness;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Monotone;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Task;
import io.qstress.api.ValidationResults;
import io.qstress.api.WeightIs;
import io.qstress.internal.text.Lists;
import io.qstress.testing.Browser;
import io.qstress.testing.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("long")
class AuditTest {
    /** The score rises with debt, but for a dip. Drivers above 60 default far more often than it says. */
    private static final String SCORE =
            "0.15 + 0.006 * debt + 0.002 * (70 - age) + if(job = 'clerk', 0.03, 0) - if(debt BETWEEN 40 AND 55, 0.12, 0)";

    private static final Dataset<Row> LOANS = range(
                    6000,
                    "round(100 * " + uniform(1) + ", 1) AS debt",
                    "int(20 + 50 * " + uniform(2) + ") AS age",
                    "element_at(array('clerk', 'driver', 'nurse'), int(1 + id % 3)) AS job")
            .selectExpr(
                    "*", "int(" + uniform(3) + " < " + SCORE + " + if(job = 'driver' AND age > 59, 0.4, 0)) AS bad");

    @TempDir
    Path folder;

    private Results results(String name) {
        return Output.results(spark(), folder.resolve(name).toString());
    }

    @Test
    void plantedFaultsLeadTheFindingsAndTheWrittenJobRepeatsTheRun() throws IOException {
        LOANS.write().parquet(folder + "/loans");
        Object[] command = {
            "audit",
            folder.resolve("loans"),
            "--set",
            "model.sql=" + SCORE,
            "--set",
            "model.task=binary",
            "--label",
            "bad",
            "--out",
            folder.resolve("audit"),
            "--overwrite"
        };
        Cli cli = Cli.run(command).exits(0);
        Results results = results("audit");
        assertThat(results.findings())
                .hasSizeBetween(8, 12)
                .extracting(ValidationResults.Finding::kind)
                .startsWith("bias", "reversal");
        assertThat(results.findings().get(0).text())
                .containsPattern("Where age > (59|60) AND job = 'driver' .* too low by \\d");
        assertThat(results.findings().get(1).text())
                .containsPattern(
                        "mostly rises as debt rises, .* 100% of the sampled rows it falls .* between 3\\d.* and 4\\d");
        assertThat(results.audit().leftOut()).isEmpty();
        assertThat(results.scan())
                .extracting(Results.Scanned::column, Results.Scanned::direction)
                .contains(tuple("debt", "up"), tuple("age", "down"));
        List<String> texts = Lists.map(results.findings(), ValidationResults.Finding::text);
        assertThat(cli.out()).contains(texts);
        assertThat(Browser.read(folder.resolve("audit/report.html")))
                .contains(texts)
                .contains(
                        "Audit of the model",
                        "Weak segments",
                        "Calibration by score",
                        "Does the score keep its direction?");
        assertThat(folder.resolve("audit/data")).doesNotExist();

        Path job = folder.resolve("audit/job.conf");
        Cli.run("run", job).exits(0);
        Results again = results("audit-job");
        assertThat(again.audit()).isNull();
        assertThat(again.stresses())
                .usingRecursiveComparison()
                .withEqualsForType((a, b) -> a.equals(b) || Math.abs(a - b) <= 1e-9 * (1 + Math.abs(a)), Double.class)
                .isEqualTo(results.stresses());
        assertThat(again.segments())
                .extracting(ValidationResults.Segment::where)
                .isEqualTo(Lists.map(results.segments(), ValidationResults.Segment::where));
        assertThat(again.monotone())
                .extracting(ValidationResults.Reversals::violationRate)
                .isEqualTo(Lists.map(results.monotone(), ValidationResults.Reversals::violationRate));

        Object[] plain = {
            "run",
            Files.writeString(folder.resolve("plain.conf"), "input.path = loans, model.sql = debt"),
            "--out",
            folder.resolve("audit"),
            "--overwrite"
        };
        String written = Files.readString(job);
        Files.writeString(job, written + "seed = 1\n");
        Cli.run(plain).refuses("job.conf, which qstress did not write");
        Files.writeString(job, written);
        Cli.run(plain).exits(0);
        assertThat(job).doesNotExist();
    }

    @Test
    void anyKeyAddsToAnAuditAndItsRowsAreThoseOfTheStressAlone() {
        Stress own = Stress.of(Input.of(LOANS.limit(900).selectExpr("*", "1 + id % 3 AS w"))
                        .weight("w")
                        .weightIs(WeightIs.AMOUNT))
                .model(Model.sql(SCORE).task(Task.BINARY).label("bad"))
                .challenger(Model.sql("debt / 100").task(Task.BINARY))
                .perturb(Perturbation.of("debt").times(1.2))
                .theta(1)
                .sum("loss", "qstress_score * debt");
        Audit audit = own.fullAudit(true)
                .scanMetric("loss")
                .fairness(Fairness.of("job"))
                .monotone(Monotone.down("age"))
                .gate("policy", "monotone.age = 0")
                .audit();
        Results results = audit.results();
        assertThat(results.stresses())
                .extracting(Results.Stressed::name)
                .containsExactly("perturb", "noise", "missing values", "worst move", "worst mix");
        assertThat(results.stress("perturb").scenario(1).outcome().metric("loss"))
                .isCloseTo(own.run().scenario(1).outcome().metric("loss"), within(1e-6));
        assertThat(results.scan()).extracting(Results.Scanned::metric).containsExactly("loss", "loss", "loss");
        assertThat(results.monotone())
                .extracting(ValidationResults.Reversals::column, ValidationResults.Reversals::stated)
                .containsExactly(tuple("age", true), tuple("debt", false));
        assertThat(results.stresses())
                .allSatisfy(stress -> assertThat(
                                stress.scenario(1).outcome().challenger().fairness())
                        .containsOnlyKeys("job"));
        assertThat(results.passed()).isTrue();
        assertThat(values(audit.rows("perturb", 1), "debt"))
                .containsExactly(values(own.audit().rows(1), "debt"));
        assertThat(audit.metricsCsv())
                .startsWith("scenario,stress,column,theta,")
                .contains("fairness.job.approvalRatio", "challenger.monotone.age");
    }

    @Test
    void aPartThatFailsIsLeftOutWithItsReason() {
        // Each row's debt must be the one that it had, so every move of values makes the model fail.
        Model brittle = Model.sql("if(debt <=> copy, debt / 100, raise_error('debt is not its copy'))")
                .task(Task.BINARY)
                .label("bad");
        Results results = Stress.of(LOANS.limit(300).selectExpr("debt", "debt AS copy", "bad"))
                .model(brittle)
                .fullAudit(true)
                .run();
        assertThat(results.audit().ran()).containsExactly("worst mix", "segments");
        assertThat(results.audit().leftOut())
                .containsOnlyKeys("scan", "directions", "noise", "missing values", "worst move")
                .allSatisfy((part, reason) -> assertThat(reason).contains("debt is not its copy"));
    }

    @Test
    void aModelThatTakesOnlySomeGapsGetsThose() {
        Model strict = Model.sql("coalesce(debt, 50) + coalesce(age, raise_error('no age'))");
        Results results = Stress.of(LOANS.limit(300).withColumn("debt", expr("if(id % 9 = 0, null, debt)")))
                .model(strict)
                .fullAudit(true)
                .run();
        assertThat(results.stress("missing values").columns())
                .extracting(Results.Observed::name)
                .containsExactly("debt");
        assertThat(results.audit().leftOut()).containsOnlyKeys("missing values", "segments");
        assertThat(results.findings())
                .extracting(ValidationResults.Finding::kind)
                .containsExactly("worstMove", "worstMix", "missing", "noise", "sensitivity");
    }

    @Test
    void aMulticlassModelOfTextGetsWhatApplies() {
        Audit audit = Stress.of(LOANS.limit(300))
                .model(Model.sql("if(job = 'clerk', 'clerk', 'nurse')").label("job"))
                .fullAudit(true)
                .audit();
        assertThat(audit.results().audit().leftOut()).containsOnlyKeys("directions", "noise", "worst move");
        assertThat(audit.results().segments().get(0).where()).isEqualTo("job = 'driver'");
        assertThat(audit.report()).contains("was left out");
    }

    @Test
    void theJobsOwnFaultStillEndsTheRun() {
        Stress audit = Stress.of(LOANS.limit(50)).model(Model.sql("debt")).fullAudit(true);
        assertThatThrownBy(audit.gate("typo", "maen > 0")::run)
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContaining("Did you mean \"mean\"");
        assertThatThrownBy(audit.model(Model.sql("dept"))::check)
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContaining("dept");
        Cli.run("audit", "datasets/loans.csv", "--label", "bad").refuses("without a model", "--model");
    }

    @Test
    void initWritesAnAuditForAModelsFile() throws IOException {
        String job = Cli.run("init", "datasets/loans.csv", "--model", "conf/models/default.txt", "--label", "bad")
                .exits(0)
                .out();
        assertThat(job).contains("\naudit {}\n", "label = \"bad\"", "default.txt");
        Cli.run("check", Files.writeString(folder.resolve("job.conf"), job)).exits(0);
        Cli.run("init", "datasets/loans.csv", "--model", "conf/models/default.txt", "--label", "badd")
                .refuses("Did you mean \"bad\"");
    }
}
