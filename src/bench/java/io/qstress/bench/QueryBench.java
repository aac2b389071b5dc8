package io.qstress.bench;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;

import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Smoothing;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.internal.keys.PerturbationKeys;
import io.qstress.internal.text.Json;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/** Whole audits against the one SQL query that a data engineer would write instead. Both start from saved classes. */
final class QueryBench {
    private static final String MODEL = "1 / (1 + exp(1 - 0.5 * %s - a + b))";
    private static final List<String> METRICS =
            List.of("mean", "sd", "min", "max", "meanAbsChange", "maxAbsChange", "flipRate");

    private static final Object MEAN =
            PerturbationKeys.write(Perturbation.of("x").shift(Statistic.mean(), Target.times(0.9), Target.times(1.1)));

    /** A stretch of both ends by a tenth scales the column, as the query does. */
    private static final Object STRETCH = PerturbationKeys.write(Perturbation.of("x")
            .shift(0, Target.times(0.9), Target.times(1.1))
            .shift(1, Target.times(0.9), Target.times(1.1))
            .smoothing(Smoothing.STRETCH));

    private static final Object SHARE = PerturbationKeys.write(
            Perturbation.of("g").shift(Statistic.share("group 7"), Target.times(0.5), Target.times(1.5)));
    private static final String CHALLENGER = "1 / (1 + exp(0.9 - 0.45 * %s - a + b - 0.8 * int(g = 'group 7')))";

    private QueryBench() {}

    static void run() throws IOException {
        Tables.main();
        Map<String, String> printed = new HashMap<>();
        Race race = new Race()
                .add("the audit", audit("plain"))
                .add("the query", () -> printed.put("query", Race.peer("2g", "query")))
                .add("with a slice of 50 values", audit("slice", "slices", List.of("g")))
                .add(
                        "with breaking",
                        audit("breaking", "breaking", true, "gates", List.of(Map.of("require", "flipRate <= 0.5"))))
                .add(
                        "with five more metrics",
                        audit(
                                "metrics",
                                "metrics",
                                Stream.of(
                                                "qstress_score * x",
                                                "qstress_score * a * 0.45",
                                                "if(qstress_score < 0.5, x, null)",
                                                "qstress_score - qstress_baseline_score",
                                                "b * x")
                                        .map(expression -> Map.of("name", "m" + expression.length(), "sum", expression))
                                        .toList()))
                .add(
                        "with a share and a challenger",
                        audit(
                                "share",
                                "perturb",
                                List.of(STRETCH, SHARE),
                                "challenger",
                                Map.of("sql", CHALLENGER.formatted("x"), "task", "binary")))
                .add("reweighted", audit("weights", "mode", "reweight", "perturb", MEAN))
                .add("with a mean target", audit("mean", "perturb", MEAN))
                .rounds(Race.ROUNDS);
        for (String name : List.of("plain", "slice", "breaking", "metrics", "share")) {
            compare(name, String.valueOf(printed.get("query")));
        }
        race.ratio("the audit", "the query");
        race.ratio("with a slice of 50 values", "the audit");
        race.ratio("with breaking", "the query");
        race.ratio("with five more metrics", "the audit");
        checkChallenger();
        race.ratio("with a share and a challenger", "the audit");
        for (String name : List.of("weights", "mean")) {
            Race.check(
                    Race.results(name).scenarios().stream()
                            .map(scenario -> scenario.columns().get(0))
                            .allMatch(column -> Math.abs(column.mean()
                                                    / column.statistics().get(0).target()
                                            - 1)
                                    < 1e-8),
                    "the mean of x");
        }
        race.ratio("reweighted", "the audit");
        race.ratio("with a mean target", "the audit");
    }

    private static Runnable audit(String name, Object... keys) throws IOException {
        Map<String, Object> job = new HashMap<>(Json.object(keys));
        job.put("input", Map.of("path", Tables.MAIN));
        job.putIfAbsent("perturb", STRETCH);
        job.put("model", Map.of("sql", MODEL.formatted("x"), "task", "binary"));
        job.put("output", Map.of("data", false));
        return Race.command(name, job);
    }

    /** The peer. It prints θ and the {@link #METRICS}, a line for each θ. */
    static void query() {
        Tables.main()
                .selectExpr("*", MODEL.formatted("x") + " AS baseline")
                .withColumn(
                        "step",
                        functions.explode(lit(IntStream.rangeClosed(-10, 10).toArray())))
                .selectExpr("step", "baseline", MODEL.formatted("x * (1 + step / 100D)") + " AS score")
                .groupBy("step")
                .agg(
                        expr("avg(score)"),
                        expr("stddev_pop(score)"),
                        expr("min(score)"),
                        expr("max(score)"),
                        expr("avg(abs(score - baseline))"),
                        expr("max(abs(score - baseline))"),
                        expr("avg(int((score > 0.5D) <> (baseline > 0.5D)))"))
                .collectAsList()
                .forEach(row -> System.out.println(row.mkString(" ")));
    }

    private static void compare(String name, String query) {
        Results results = Race.results(name);
        Race.check(query.lines().count() == results.scenarios().size(), "the number of theta");
        query.lines().map(line -> line.split(" ", -1)).forEach(cells -> {
            Results.Outcome outcome =
                    results.scenario(Integer.parseInt(cells[0]) / 10.0).outcome();
            for (int m = 0; m < METRICS.size(); m++) {
                Race.check(
                        Math.abs(outcome.metric(METRICS.get(m)) - Double.parseDouble(cells[m + 1])) < 1e-9,
                        METRICS.get(m));
            }
        });
    }

    /** At θ = 1 the category takes the same share of every other one, whatever a row's numbers, which gives the expected mean. */
    private static void checkChallenger() {
        String moved = CHALLENGER.formatted("1.1 * x");
        Row means = Tables.main()
                .selectExpr(
                        "avg(int(g = 'group 7'))",
                        "avg(" + moved + ")",
                        "avg(" + moved.replace("int(g = 'group 7')", "1") + ")")
                .head();
        double joining = 0.5 * means.getDouble(0) / (1 - means.getDouble(0));
        double expected = (1 - joining) * means.getDouble(1) + joining * means.getDouble(2);
        double found = requireNonNull(
                        Race.results("share").scenario(1).outcome().challenger())
                .metric("mean");
        Race.check(Math.abs(found - expected) < 0.1 / Math.sqrt((double) Tables.ROWS), "the challenger's mean");
    }
}
