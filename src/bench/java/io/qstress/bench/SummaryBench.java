package io.qstress.bench;

import static org.apache.spark.sql.functions.expr;

import io.qstress.Fitted;
import io.qstress.Stress;
import io.qstress.api.Perturbation;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/** The summary, with the solve that follows it, against Spark's ways to a quantile. */
final class SummaryBench {
    private static final int WIDE = 20;

    private SummaryBench() {}

    static void run() {
        Dataset<Row> rows = Tables.main();
        Map<String, Double> answers = new LinkedHashMap<>();
        Race race = new Race()
                .add(
                        "summary",
                        () -> answers.put(
                                "summary",
                                Tables.target(
                                        Stress.of(rows)
                                                .perturb(Tables.move("x"))
                                                .theta(0)
                                                .fit(),
                                        "x",
                                        0)))
                .add(
                        "approxQuantile at 1e-4",
                        () -> answers.put(
                                "approxQuantile",
                                rows.stat().approxQuantile("x", new double[] {0.5, 0.8, 0.99}, 1e-4)[1]))
                .add("sort", () -> Tables.discard(rows.select("x").orderBy("x")))
                .add(
                        "sum(x)",
                        () -> Race.check(
                                Math.abs(rows.agg(functions.sum("x")).head().getDouble(0) / Tables.ROWS - Math.exp(0.5))
                                        < 0.02,
                                "the lognormal's mean"))
                .add(
                        "KLL sketch",
                        () -> answers.put(
                                "KLL sketch",
                                rows.agg(expr("kll_sketch_get_quantile_double(kll_sketch_agg_double(x), 0.8D)"))
                                        .head()
                                        .getDouble(0)))
                .run();
        race.time(
                "percentile_disc, in a 12 GB JVM",
                () -> answers.put(
                        "percentile_disc",
                        Double.parseDouble(Race.peer("12g", "percentile").strip())));
        race.ratio("summary", "approxQuantile at 1e-4");
        race.ratio("summary", "sort");
        race.ratio("summary", "sum(x)");
        race.ratio("summary", "KLL sketch");
        race.ratio("summary", "percentile_disc, in a 12 GB JVM");
        answers.forEach((name, value) -> {
            double error = Tables.rankError(rows, "x", value);
            Race.check(error <= (name.equals("summary") ? 0 : name.startsWith("KLL") ? 0.02 : 1e-4), name);
            System.out.printf(Locale.ROOT, "rank error of %s at 0.8: %.2g%n", name, error);
        });
        wide();
    }

    private static void wide() {
        Dataset<Row> rows = Tables.lognormal(Tables.ROWS, WIDE);
        Perturbation[] moves =
                IntStream.range(0, WIDE).mapToObj(c -> Tables.move("x" + c)).toArray(Perturbation[]::new);
        Set<List<Double>> answers = new HashSet<>();
        new Race()
                .add("20 columns together", () -> {
                    Fitted fitted = Stress.of(rows).perturb(moves).theta(0).fit();
                    answers.add(Stream.of(moves)
                            .map(move -> Tables.target(fitted, move.column(), 0))
                            .toList());
                })
                .add(
                        "one by one",
                        () -> answers.add(Stream.of(moves)
                                .map(move -> Tables.target(
                                        Stress.of(rows).perturb(move).theta(0).fit(), move.column(), 0))
                                .toList()))
                .run()
                .ratio("20 columns together", "one by one");
        Race.check(
                answers.size() == 1
                        && Tables.rankError(
                                        rows, "x7", answers.iterator().next().get(7))
                                == 0,
                "20 columns");
    }
}
