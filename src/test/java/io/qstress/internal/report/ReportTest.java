package io.qstress.internal.report;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.uniform;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.Audit;
import io.qstress.Stress;
import io.qstress.api.Fairness;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.NamedStress;
import io.qstress.api.Perturbation;
import io.qstress.api.ReportDetails;
import io.qstress.api.Smoothing;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.api.Task;
import io.qstress.internal.model.ModelName;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import io.qstress.testing.Cli;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the report says, and the data that its charts draw. */
class ReportTest {
    private static final Dataset<Row> ROWS = range(
            300,
            uniform(1) + " AS a",
            "pow(" + uniform(2) + ", 12) AS b",
            "int(id % 10) AS n",
            "if(id % 3 = 0, 'x', 'y') AS g",
            "int(id % 2) AS y");
    private static final Stress STRESS = Stress.of(ROWS).model(Model.sql("a - 4 * b"));

    private static Node chart(String report, String title) throws IOException {
        Matcher figure = Pattern.compile("data-figure=\"(\\d+)\"><figcaption><strong>" + title)
                .matcher(report);
        assertThat(figure.find()).as("a chart of " + title).isTrue();
        String data = report.replaceFirst("(?s).*?id=\"data\"[^>]*>", "").replaceFirst("(?s)</script>.*", "");
        return Node.root("report", Json.read(new StringReader(data)))
                .get("figures")
                .items()
                .get(Integer.parseInt(figure.group(1)));
    }

    /** The words of the page and of its charts, without the scripts and the job. */
    private static String words(Stress stress) {
        String report = stress.audit().report();
        return report.substring(report.indexOf("<main>"), report.indexOf("</script>"))
                .replaceAll("(?s)<pre.*?</pre>|<nav.*?</nav>|<noscript.*?</noscript>|\"\\w+\":", "")
                .replaceAll("<[^>]*>", " ")
                .replace("&#39;", "'");
    }

    @Test
    void aChartMarksTheBaselineWhereThetaOmitsZero() throws IOException {
        Stress stress = STRESS.perturb(Perturbation.of("a").shift(0.5, Target.by(-0.1), Target.by(0.1)));
        Audit audit = stress.theta(-1, 1).audit();
        assertThat(chart(audit.report(), "Mean score")
                        .get("baselines")
                        .items()
                        .get(0)
                        .get("value")
                        .number())
                .isEqualTo(audit.results().baseline().metric("mean"));
        assertThat(chart(stress.theta(-1, 0, 1).audit().report(), "Mean score").keys())
                .doesNotContain("unmeasuredZero", "baselines");
    }

    @Test
    void aScanShowsDirectionAndItsVerdictNamesWhatWasLeftOut() throws IOException {
        Audit audit = STRESS.model(Model.sql("a - 4 * n + length(g)"))
                .scan()
                .theta(-1, 1)
                .gate("near", "mean < 100")
                .audit();
        Node chart = chart(audit.report(), "Which way the mean score goes");
        assertThat(chart.get("categories").texts()).containsExactly("n", "a");
        assertThat(Lists.map(
                        chart.get("series").items(),
                        side -> DoubleStream.of(side.get("frames")
                                        .items()
                                        .get(0)
                                        .get("y")
                                        .numbers())
                                .map(Math::signum)
                                .boxed()
                                .toList()))
                .containsExactly(List.of(1.0, -1.0), List.of(-1.0, 1.0));
        assertThat(audit.report().replaceFirst("(?s).*?class=\"verdict(.*?)</div>.*", "$1"))
                .contains("The gate holds", "The scan left out g");
    }

    @Test
    void aStretchOfAllRowsIsNotToldByItsExtremes() {
        assertThat(words(STRESS.perturb(Perturbation.of("a")
                                .shift(0, Target.times(1), Target.times(0.8))
                                .shift(1, Target.times(1), Target.times(0.8))
                                .smoothing(Smoothing.STRETCH))
                        .theta(1)))
                .contains("in every row: a down 20%")
                .doesNotContain("minimum", "maximum");
    }

    @Test
    void aTargetThatTheRowsMissIsCalledATarget() {
        Function<Double, String> words = target -> STRESS.perturb(
                        Perturbation.of("n").set(0.5, Target.to(target)).round(true))
                .run()
                .scenarios()
                .get(0)
                .inWords();
        assertThat(words.apply(6.4)).isEqualTo("the median of n up 60% to 6.4 (a target: the rows reach 6, not 6.4)");
        assertThat(words.apply(6.0)).isEqualTo("the median of n up 50% to 6");
    }

    @Test
    void aSetIsToldWithoutTheta() {
        Stress set = STRESS.perturb(Perturbation.of("a").set(0.5, Target.by(0.1)))
                .slices("g")
                .gate("fails", "meanAbsChange < 1e-9")
                .gate("holds", "mean < 5");
        assertThat(words(set))
                .contains("fails under the stress", "holds under the stress")
                .doesNotContain("θ", "theta");
        assertThat(words(set.perturb(Perturbation.of("b").by(1))))
                .contains("are set outright, and are the same at every θ");
    }

    @Test
    void nothingIsSaidToFlipOrMoveUnderNewWeights() {
        String words = words(Stress.of(ROWS)
                .model(Model.sql("a").task(Task.BINARY).label("y").grades(0.3, 0.6))
                .challenger(Model.sql("1 - a").task(Task.BINARY))
                .mode(Mode.REWEIGHT)
                .perturb(Perturbation.of("a").shift(Statistic.mean(), Target.by(-0.1), Target.by(0.1)))
                .slices("g")
                .fairness(Fairness.of("g"))
                .gate("level", "positiveRate < 0.55", "g", 1)
                .breaking(true));
        assertThat(words)
                .doesNotContainPattern("(?i)flip|mov(e|ing)")
                .containsOnlyOnce("Effective rows are the number");
        assertThat(words.indexOf("Effective rows are the number")).isLessThan(words.indexOf("Do the gates hold?"));
    }

    @Test
    void aSetThatFailsIsDrawnBesideTheCurvesOfASearch() throws IOException {
        String report = STRESS.stresses(
                        NamedStress.of("fixed").perturb(Perturbation.of("a").set(Statistic.mean(), Target.by(5))),
                        NamedStress.of("growing").perturb(Perturbation.of("a").by(0.1)))
                .gate("near", "meanAbsChange < 1")
                .breaking(true)
                .audit()
                .report();
        Node bars = chart(report, "Gate &quot;near");
        assertThat(bars.get("categories").texts()).containsExactly("fixed", "growing, θ = 1");
        assertThat(bars.get("series")
                        .items()
                        .get(0)
                        .get("frames")
                        .items()
                        .get(0)
                        .get("failing")
                        .numbers())
                .containsExactly(0);
    }

    @Test
    void aGateThatBreaksBetweenTheThetaOfTheRunIsNotPlainlySaidToHold() {
        Stress shifted = STRESS.perturb(Perturbation.of("a").by(1)).breaking(true);
        assertThat(words(shifted.theta(1).gate("g", "meanAbsChange < 0.295 OR meanAbsChange > 0.5")))
                .contains(
                        "The gate holds at the θ that were run, but not at every one between them",
                        "But a finer search finds that it breaks at θ = 0.3");
        assertThat(words(shifted.theta(0.1).gate("g", "meanAbsChange < 0.295")))
                .contains("It breaks at θ = 0.3", "its figure is 0.1, against a limit of 0.295")
                .doesNotContain("between them");
    }

    @Test
    void aColumnCalledThetaKeepsItsName() {
        assertThat(words(Stress.of(ROWS.selectExpr("a", "n AS theta"))
                        .model(Model.sql("a + theta"))
                        .perturb(Perturbation.of("theta").by(1))
                        .theta(1)
                        .slices("theta")))
                .contains("Distribution of theta", "theta = 3")
                .doesNotContain("θ = 3");
    }

    @Test
    void dependenceCoversDerivedColumns() {
        assertThat(words(Stress.of(ROWS)
                        .derive("gap", "abs(a - 0.5)")
                        .model(Model.sql("gap"))
                        .perturb(Perturbation.of("a").by(1))
                        .theta(1)))
                .contains("need not keep its order. Here that is gap")
                .containsPattern("a +gap \\(derived\\) +-?0\\.\\d+ +1\\s");
    }

    @Test
    void aModelIsNamedByTheJobOrElseByItsFile() {
        assertThat(Stream.of(
                                Model.sql("a").name("PD <4>"),
                                Model.sql("a"),
                                Model.trees("s3a://key:secret@bucket/pd.txt"),
                                Model.pipeline("/models/pd/"),
                                Model.command("/usr/bin/python3", "score.py", "--token", "secret"),
                                Model.python("file:/tmp/qstress-lent-a_1/model.pkl"),
                                Model.command("env", "AWS_SECRET_ACCESS_KEY=ab/cd", "score"))
                        .map(ModelName::of))
                .containsExactly(
                        "PD <4>",
                        "a SQL expression",
                        "pd.txt",
                        "pd",
                        "python3 score.py",
                        "a Python object",
                        "env AWS_SECRET_ACCESS_KEY=REDACTED");
    }

    @Test
    void wrongDetailsAreRefused(@TempDir Path folder) throws IOException {
        assertThatThrownBy(() -> ReportDetails.of().title("x".repeat(201))).hasMessageContaining("Shorten it to 200");
        assertThatThrownBy(() -> ReportDetails.of().signers("Validator", " ")).isInstanceOf(InvalidJobException.class);
        Cli.run("check", Files.writeString(folder.resolve("job.conf"), "input.path = rows.csv, report.titel = Review"))
                .refuses("Did you mean \"title\"");
        assertThat(STRESS.report(ReportDetails.of().owner("Risk")).audit().resultsJson())
                .containsPattern("\"report\" : \\{\\s*\"owner\" : \"Risk\"");
    }
}
