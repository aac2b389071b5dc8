package io.qstress.bench;

import io.qstress.Fitted;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Target;
import io.qstress.internal.text.Numbers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.apache.hadoop.fs.FileUtil;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Ten times the rows, awkward shapes, and many partitions, columns or θ, all in the 2 GB heap that src/bench/run gives. */
final class ScaleBench {
    private ScaleBench() {}

    static void run() throws IOException {
        shape("lognormal", "exp(randn(1))");
        shape("sorted", "exp(id * 5D / ROWS)");
        shape("90% tied", "if(rand(1) < 0.9, 1D, exp(randn(2)))");
        shape("narrow", "1e9 + rand(1)");
        AtomicLong largest = new AtomicLong();
        Tables.spark().sparkContext().addSparkListener(new SparkListener() {
            @Override
            public void onTaskEnd(SparkListenerTaskEnd event) {
                largest.accumulateAndGet(
                        event.taskMetrics() == null ? 0 : event.taskMetrics().resultSize(), Math::max);
            }
        });
        Dataset<Row> pieces = Tables.spark().range(0, Tables.ROWS, 1, 5000).selectExpr("exp(randn(1)) AS x");
        limit(
                "5,000 partitions",
                pieces,
                Stress.of(pieces).perturb(Tables.move("x")).theta(1).model(Model.sql("x")),
                largest);
        Dataset<Row> wide = Tables.lognormal(Tables.ROWS / 20, 200);
        limit(
                "200 columns",
                wide,
                Stress.of(wide)
                        .perturb(IntStream.range(0, 200)
                                .mapToObj(c -> Tables.move("x" + c))
                                .toArray(Perturbation[]::new))
                        .theta(1)
                        .model(Model.sql("x0")),
                largest);
        Dataset<Row> few = Tables.lognormal(Tables.ROWS / 20, 1);
        limit(
                "201 theta",
                few,
                Stress.of(few).perturb(Tables.move("x0")).thetaGrid(-1, 1, 201).model(Model.sql("x0")),
                largest);
    }

    /** The summary, and a rewrite that goes to no disk. */
    private static void shape(String name, String values) {
        Perturbation move = Perturbation.of("x").set(0.8, Target.by(0.001)).degree(9);
        Race race = new Race();
        for (long size : new long[] {Tables.ROWS, Tables.ROWS, Tables.ROWS, 10 * Tables.ROWS}) {
            Dataset<Row> rows =
                    Tables.of(name.replaceAll("\\W", ""), size, values.replace("ROWS", Long.toString(size)) + " AS x");
            Fitted[] fitted = new Fitted[1];
            race.time(Numbers.count(size) + " rows, " + name, () -> {
                fitted[0] = Stress.of(rows).perturb(move).fit();
                Tables.discard(fitted[0].rows(1));
            });
            Race.check(Tables.rankError(fitted[0].rows(1), "x", Tables.target(fitted[0], "x", 1)) == 0, name);
        }
        race.ratio(Numbers.count(10 * Tables.ROWS) + " rows, " + name, Numbers.count(Tables.ROWS) + " rows, " + name);
        FileUtil.fullyDelete(Tables.WORK
                .resolve(name.replaceAll("\\W", "") + "-" + 10 * Tables.ROWS)
                .toFile());
    }

    private static void limit(String name, Dataset<Row> rows, Stress stress, AtomicLong largest) throws IOException {
        largest.set(0);
        Path folder = Tables.WORK.resolve("limit");
        long start = System.nanoTime();
        Results results = stress.run(Output.to(folder.toString()).data(false).overwrite(true));
        double seconds = (System.nanoTime() - start) / 1e9;
        Race.check(
                Tables.rankError(
                                rows,
                                rows.columns()[0],
                                results.scenario(1)
                                        .columns()
                                        .get(0)
                                        .constraints()
                                        .get(2)
                                        .observed())
                        == 0,
                name);
        System.out.printf(
                Locale.ROOT,
                "%-18s %6.1f s, largest task result %.1f MB, transport.json %.1f MB, report.html %.1f MB%n",
                name,
                seconds,
                largest.get() / 1e6,
                Files.size(folder.resolve("transport.json")) / 1e6,
                Files.size(folder.resolve("report.html")) / 1e6);
    }
}
