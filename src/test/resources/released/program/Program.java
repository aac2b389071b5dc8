import io.qstress.*;
import io.qstress.api.*;
import java.util.List;
import java.util.Locale;
import java.util.TreeMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** program.jar is this file, compiled against the jar of 0.1.0, and output.txt what it printed there. */
public class Program implements Scorer {
    @Override
    public double[] score(Batch batch) {
        double[] scores = batch.numbers(0).clone();
        for (int row = 0; row < batch.size(); row++) {
            scores[row] += "even".equals(batch.texts(1)[row]) ? 10 : 0;
        }
        return scores;
    }

    static void show(String what, double value) {
        System.out.printf(Locale.ROOT, "%s %.7f%n", what, value);
    }

    static void show(String what, Dataset<Row> rows) {
        show(what, rows.selectExpr("avg(x + y)").head().getDouble(0));
    }

    public static void main(String[] arguments) {
        SparkSession spark = SparkSession.builder().getOrCreate();
        Dataset<Row> rows = spark.range(200)
                .selectExpr(
                        "id",
                        "double(id) AS x",
                        "id * id % 17 AS y",
                        "if(id % 2 = 0, 'even', 'odd') AS kind",
                        "1 + id % 3 AS w");
        Perturbation x = Perturbation.of("x")
                .keep(0.25)
                .shift(0.5, Target.by(-20), new Target(Target.Kind.BY, 20))
                .degree(5);
        Perturbation y = Perturbation.of("y")
                .dilate(2)
                .smoothing(Smoothing.STRETCH)
                .ties(Ties.TOGETHER)
                .round(true)
                .where("id > 9");
        Stress stress = Stress.of(
                        Input.of(rows).weight("w").id("id").missing("y", 16).where("id < 190"))
                .perturb(x, y)
                .theta(-1, 1)
                .seed(7)
                .model(Model.scorerClass("Program")
                        .features(List.of("x", "kind"))
                        .threshold(110)
                        .task(Task.REGRESSION))
                .gate("few flips", "flipRate <= 0.05")
                .slices("kind")
                .breaking(true)
                .history(History.path("past", "nightly", "1"));
        Output output = Output.to("audit").format("csv").overwrite(true).thetaColumn("t");
        show("to write", stress.check(output).rowsToWrite());
        stress.run(output);
        Results results = Output.results(spark, "audit");
        for (Results.Scenario scenario : results.scenarios()) {
            show("w2", scenario.w2());
            show("achieved", scenario.columns().get(0).constraints().get(2).achieved());
            for (String metric : List.of("mean", "sd", "median", "positiveRate", "flipRate")) {
                show(metric, scenario.outcome().metric(metric));
            }
            show("interval", scenario.outcome().intervals().get("flipRate").high());
            scenario.outcome()
                    .slices()
                    .forEach(slice -> show(slice.value(), slice.metrics().get("mean")));
        }
        Results.Verdict verdict = results.gates().get(0);
        System.out.println(verdict.gate().equals(new Gate("few flips", "flipRate <= 0.05")) + " " + results.passed());
        show("breaks", verdict.above().theta());

        Results scan = Stress.of(rows)
                .scan()
                .model(Model.scorer(batch -> batch.numbers(0)).features(List.of("x + 3 * y")))
                .thetaGrid(-1, 1, 3)
                .run();
        scan.scan().forEach(column -> show(column.column() + " " + column.metric(), column.effect()));
        show(
                "command",
                Stress.of(rows)
                        .perturb(x)
                        .theta(1)
                        .model(Model.command(Command.of("cat").header(false)).features(List.of("x")))
                        .run()
                        .scenario(1)
                        .outcome()
                        .metric("mean"));

        Fitted fitted = stress.fit();
        show("rows", fitted.rows(1));
        fitted.transport().save(spark, "transport.json");
        show("applied", Transport.load(spark, "transport.json").apply(rows, -1));
        show(
                "stage",
                new StressEstimator()
                        .setPerturbations(x)
                        .setTheta(1, -1)
                        .fit(rows)
                        .setTheta(-1)
                        .transform(rows));

        Law law = Law.gumbel(1013, 558).truncate(500, 3000);
        Projection projection = Projections.of(
                law, Perturbation.of("flow").set(0.75, Target.times(0.9)).degree(7), 1);
        show("law", projection.move(1500) / 1000);
        show("piece", projection.pieces().get(0).coefficients().get(1) / 1000);
        Sample sample = Sample.of(1000)
                .column("a", Law.normal(0, 1))
                .column("b", Law.uniform(0, 1))
                .correlate("a", "b", 0.5);
        Results drawn = Stress.of(Input.sample(spark, sample))
                .perturb(Perturbation.of("a").toward(0.5, 0.2))
                .theta(1)
                .model(Model.sql("a + 3 * b"))
                .shapley(Shapley.of()
                        .method(Shapley.Method.MONTECARLO)
                        .outer(200)
                        .variance(1000))
                .run();
        new TreeMap<>(drawn.baseline().shapley()).forEach(Program::show);
        try {
            Stress.of(rows).perturb(Perturbation.of("z").keep(0.5)).fit();
        } catch (InvalidJobException e) {
            System.out.println("refused");
        }
        spark.stop();
    }
}
