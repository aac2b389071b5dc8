package io.qstress.internal.report;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.uniform;
import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.Audit;
import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Drift;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.NamedStress;
import io.qstress.api.Perturbation;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.api.Task;
import io.qstress.internal.cli.ResultsText;
import io.qstress.internal.words.GateSentences;
import io.qstress.testing.Browser;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A report that cannot be built would lose a run's output, so one is built for seeded combinations of all that it tells of. */
@Tag("long")
class AnyJobsReportTest {
    private static final Dataset<Row> ROWS = range(
            240,
            uniform(1) + " AS a",
            "if(id % 9 = 0, null, " + uniform(2) + ") AS b",
            "int(id % 4) AS n",
            "concat('k', id % 3) AS g",
            "int(id % 2) AS y");
    private static final Perturbation SHIFT =
            Perturbation.of("a").shift(Statistic.mean(), Target.by(-0.05), Target.by(0.05));
    private static final Perturbation SET = Perturbation.of("a").set(0.5, Target.by(0.1));

    private static final List<UnaryOperator<Stress>> DESIGNS = List.of(
            stress -> stress,
            stress -> stress.perturb(SHIFT).theta(0),
            stress -> stress.perturb(SHIFT, Perturbation.of("b").noise(0.1))
                    .theta(-1, -0.5)
                    .breaking(true),
            stress -> stress.perturb(SET).theta(-1, 0, 1).breaking(true),
            stress -> stress.mode(Mode.REWEIGHT).perturb(SHIFT).theta(-1, 1),
            stress -> stress.stresses(
                            NamedStress.of("set").perturb(SET),
                            NamedStress.of("mix").mode(Mode.REWEIGHT).perturb(SHIFT))
                    .scanAll()
                    .scanTheta(1),
            stress -> stress.scanAll().theta(-1, 0, 1),
            stress -> stress.perturb(
                            Perturbation.of("g").shift(Statistic.share("k1"), Target.times(0.5), Target.times(1.5)))
                    .theta(1),
            stress -> stress.drift(Drift.to(Input.of(ROWS.filter("a > 0.2")))));
    private static final List<UnaryOperator<Stress>> MODELS = List.of(
            stress -> stress.model(Model.sql("a + b + n + length(g)").label("y")),
            stress -> stress.model(
                            Model.sql("a * a").task(Task.BINARY).label("y").grades(0.2, 0.5, 2))
                    .challenger(Model.sql("a > 0.4")),
            stress -> stress.model(Model.sql("if(a > 0.6, 'k0', g)").label("g")),
            stress -> stress.model(Model.sql("a * 0")).challenger(Model.sql("if(a > 2, a, null)")),
            stress -> stress.model(Model.sql("1e18 * (a - 0.5)").threshold(0)).sum("total", "qstress_score * b"));
    private static final List<UnaryOperator<Stress>> GATES = List.of(
            stress -> stress.slices("n").breaking(false),
            stress -> stress.gate("fails", "mean BETWEEN 0.01 AND 0.02").gate("holds", "unscored < 100"),
            stress -> stress.gate("each", "mean < baseline.mean + 1e-3 AND unscored = 0", "g", 1),
            stress -> stress.gate("no value", "mean / nullif(0, 0) < 1")
                    .gate("no figure", "theta < 0.5")
                    .gate("opaque", "if(sd > 0.1, true, false)", "n", 1));

    @Test
    void everyCombinationHasAReportThatTheBrowserDraws(@TempDir Path folder) throws IOException {
        Random random = new Random(3);
        for (int d = 0; d < DESIGNS.size(); d++) {
            for (int g = 0; g < GATES.size(); g++) {
                Stress stress = GATES.get(g)
                        .apply(MODELS.get((d + g + random.nextInt(2)) % MODELS.size())
                                .apply(DESIGNS.get(d).apply(Stress.of(ROWS))));
                Audit audit = stress.audit();
                StringWriter text = new StringWriter();
                ResultsText.print(new PrintWriter(text), audit.results(), unused -> {});
                String report = audit.report();
                assertThat(report.substring(report.indexOf("<main>"), report.indexOf("</main>")) + text)
                        .as("design %d with gates %d", d, g)
                        .contains(new GateSentences(audit.results()).headline().replace("the theta", "the θ"))
                        .doesNotContainPattern("(?<!null, )NaN|(>|= |under |of |with )null");
                if (g == d % GATES.size()) {
                    assertThat(Browser.read(Files.writeString(folder.resolve("report.html"), report)))
                            .contains("What was assumed?");
                }
            }
        }
    }
}
