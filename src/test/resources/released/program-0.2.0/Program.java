import io.qstress.*;
import io.qstress.api.*;
import java.util.List;
import java.util.Locale;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** program.jar is this file, compiled against the jar of 0.2.0, and output.txt what it printed there. */
public class Program {
    static void show(String what, double value) {
        System.out.printf(Locale.ROOT, "%s %.6f%n", what, value);
    }

    static void show(String what, Dataset<Row> rows, String figure) {
        show(what, rows.selectExpr(figure).head().getDouble(0));
    }

    /** A program may hold the rules and the sources against their records. */
    static String describe(Rule rule) {
        if (rule instanceof Rule.ShiftStatistic shift) {
            return shift.statistic().kind() + " " + shift.atOne().value();
        }
        return rule instanceof Rule.TowardShare toward ? toward.category() + " " + toward.share() : "other";
    }

    public static void main(String[] arguments) {
        SparkSession spark = SparkSession.builder().getOrCreate();
        Dataset<Row> rows = spark.range(300)
                .selectExpr(
                        "id",
                        "double(id) AS x",
                        "double(id * id % 17) AS y",
                        "elt(int(1 + id % 3), 'a', 'b', 'c') AS kind",
                        "1 + id % 2 AS w",
                        "int(id % 7 < id / 50) AS bad",
                        "(id + id * id % 17) / 400D AS stored",
                        "0 AS spare");
        Input input = Input.of(rows).weight("w").id("id");
        System.out.println(input.columns());
        show("share", input.shares("kind").get("a"));

        Perturbation mean = Perturbation.of("x").shift(Statistic.mean(), Target.by(-20.5), Target.by(20.5));
        Perturbation share = Perturbation.of("kind").toward("a", 0.6);
        System.out.println(
                describe(mean.rules().get(0)) + ", " + describe(share.rules().get(0)));
        Correlation together = new Correlation("x", "y", Target.by(-0.1), Target.by(0.1));
        Stress stress = Stress.of(input)
                .derive("total", "x + y")
                .stresses(
                        NamedStress.of("mean").perturb(mean),
                        NamedStress.of("tail")
                                .perturb(Perturbation.of("x")
                                        .set(new Statistic(Statistic.Kind.TAIL_MEAN, 0.9, null), Target.times(1.1)))
                                .theta(1),
                        NamedStress.of("gaps")
                                .perturb(Perturbation.of("y").set(Statistic.missingRate(), Target.to(0.2)))
                                .theta(1),
                        NamedStress.of("mix").mode(Mode.REWEIGHT).perturb(share).theta(1),
                        NamedStress.of("dependence").mode(Mode.REWEIGHT).correlation(together))
                .theta(-1, 1)
                .model(Model.sql("total")
                        .transform("qstress_score / 400")
                        .task(Task.BINARY)
                        .threshold(0.5001)
                        .label("bad")
                        .grades(0.2501, 0.6001)
                        .reconcile("stored", 1e-9))
                .challenger(Model.sql("x / 390").task(Task.BINARY).threshold(0.5001))
                .sum("loss", "qstress_score * y")
                .mean("exposure", "x")
                .sliceByEdges("y", 4)
                .gate("steady", "abs(mean - baseline.mean) < 0.04", "kind", 10)
                .breaking(true)
                .warning("a word of the program's own");
        show("rows", stress.check().rows());
        Audit audit = stress.audit(Output.to("audit").data(false).overwrite(true));
        Results results = Output.results(spark, "audit");
        for (Results.Stressed stressed : results.stresses()) {
            Results.Scenario scenario = stressed.scenario(1);
            Results.Outcome outcome = scenario.outcome();
            System.out.println(stressed.name() + " " + scenario.reweighted());
            for (String metric :
                    List.of("mean", "accuracy", "auc", "loss", "exposure", "gradeChangeRate", "disagreement")) {
                show(metric, outcome.metric(metric));
            }
            show("challenger", outcome.challenger().metric("mean"));
            show("migration", outcome.migration().get(0).get(1));
            show("slice", outcome.slices().get(0).metrics().get("mean"));
            scenario.columns().get(0).statistics().forEach(target -> show(target.statistic(), target.achieved()));
        }
        Results.Verdict verdict = results.gates().get(0);
        System.out.println(verdict.each() + " " + verdict.minRows() + " " + results.passed());
        verdict.failures().forEach(failure -> show(failure.stress() + " " + failure.group(), failure.theta()));
        System.out.println(
                results.model().kind() + " " + results.model().reconciled().rows() + " "
                        + results.warnings().contains("a word of the program's own"));
        System.out.println(audit.report().contains("<html") + " "
                + audit.resultsJson().contains("\"stresses\"") + " "
                + audit.metricsCsv().startsWith("scenario,stress,theta"));
        show("weights", audit.rows("mix", 1), "sum(qstress_weight * x)");

        Transport transport = Transport.load(spark, "audit");
        System.out.println(transport.stresses() + " " + transport.stress("mean").changedColumns());
        show("applied", transport.stress("mean").apply(Input.of(rows), -1), "avg(total)");
        show(
                "stage",
                new StressEstimator()
                        .setMode(Mode.REWEIGHT)
                        .setCorrelations(together)
                        .setTheta(1)
                        .fit(rows)
                        .transform(rows),
                "avg(qstress_weight * x * y)");
        try {
            Stress.of(rows)
                    .perturb(mean)
                    .model(Model.command(Command.of("false")).features(List.of("x")))
                    .run();
        } catch (ModelFailedException e) {
            System.out.println("failed");
        }
        audit.endWorkers();
        spark.stop();
    }
}
