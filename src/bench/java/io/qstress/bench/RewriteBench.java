package io.qstress.bench;

import io.qstress.Fitted;
import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.internal.keys.PerturbationKeys;
import java.io.IOException;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.expressions.Window;
import org.apache.spark.sql.functions;

/** Moving the rows against copying them, within one JVM and as whole processes. */
final class RewriteBench {
    private RewriteBench() {}

    static void run() throws IOException {
        Dataset<Row> rows = Tables.main();
        String copy = Tables.WORK.resolve("copy").toString();
        String moved = Tables.WORK.resolve("moved").toString();
        Stress stress = Stress.of(rows).perturb(Tables.move("x")).theta(1);
        Fitted fitted = stress.fit();
        Output output = Output.to(moved).overwrite(true);
        Runnable check = () -> {
            Dataset<Row> written = Tables.spark().read().parquet(moved + "/data");
            Race.check(
                    written.count() == Tables.ROWS
                            && Tables.rankError(written, "x", Tables.target(fitted, "x", 1)) == 0,
                    "the moved rows");
            Race.check(Tables.spark().read().parquet(copy).count() == Tables.ROWS, "the copy");
        };
        Race race = new Race()
                .add("rewrite", () -> fitted.transport().apply(Input.of(rows), 1, output))
                .add("copy", () -> rows.write().mode(SaveMode.Overwrite).parquet(copy))
                .run();
        check.run();
        Race ranks = new Race()
                .add("summary and rewrite", () -> stress.fit().transport().apply(Input.of(rows), 1, output))
                .add(
                        "cume_dist() over a window",
                        () -> rows.withColumn("x", functions.cume_dist().over(Window.orderBy("x")))
                                .write()
                                .mode(SaveMode.Overwrite)
                                .parquet(copy))
                .run();
        check.run();
        Race.check(Tables.rankError(Tables.spark().read().parquet(copy), "x", 0.8) == 0, "the window's ranks");
        race.ratio("rewrite", "copy");
        ranks.ratio("summary and rewrite", "cume_dist() over a window");

        Race whole = new Race()
                .add(
                        "the whole command",
                        Race.command(
                                "moved",
                                Map.of(
                                        "input",
                                        Map.of("path", Tables.MAIN),
                                        "theta",
                                        1,
                                        "perturb",
                                        PerturbationKeys.write(Tables.move("x")))))
                .add("a process that copies", () -> Race.peer("2g", "copy", Tables.MAIN, copy))
                .rounds(Race.ROUNDS);
        whole.ratio("the whole command", "a process that copies");

        check.run();
        Race example = new Race()
                .add(
                        "conf/diamonds.conf",
                        () -> Race.check(
                                Race.process(
                                                "submit/qstress",
                                                "run",
                                                "conf/diamonds.conf",
                                                "--master",
                                                "local[2]",
                                                "--driver-memory",
                                                "2g",
                                                "--out",
                                                Tables.WORK.resolve("example").toString())
                                        .contains("holds"),
                                "the example"))
                .add("a process that counts ten rows", () -> Race.peer("2g", "count"))
                .run();
        example.ratio("conf/diamonds.conf", "a process that counts ten rows");
    }
}
