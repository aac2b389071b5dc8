package io.qstress.bench;

import io.qstress.internal.keys.PerturbationKeys;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Whole commands that move many columns of a table with a twentieth of the rows. */
final class ColumnsBench {
    private static final long ROWS = Tables.ROWS / 20;
    private static final int WRITTEN = 200;

    private ColumnsBench() {}

    static void run() throws IOException {
        Tables.lognormal(ROWS, WRITTEN);
        String table = Tables.WORK.resolve("wide" + WRITTEN + "-" + ROWS).toString();
        String copy = Tables.WORK.resolve("copy").toString();
        Race race = new Race()
                .add("a scan of 100 columns", scan(table, 100))
                .add("a scan of 10", scan(table, 10))
                .add(
                        "200 columns, written",
                        Race.command(
                                "written",
                                Map.of(
                                        "input", Map.of("path", table),
                                        "theta", 1,
                                        "perturb",
                                                names(WRITTEN).stream()
                                                        .map(name -> PerturbationKeys.write(Tables.stretch(name)))
                                                        .toList())))
                .add("a process that copies", () -> Race.peer("2g", "copy", table, copy))
                .rounds(Race.ROUNDS);

        Race.check(
                Race.results("scan100").scan().stream()
                                .filter(column -> column.effect() > 0)
                                .count()
                        == 3,
                "the scan");

        double target = Race.results("written")
                .scenario(1)
                .columns()
                .get(WRITTEN - 1)
                .constraints()
                .get(1)
                .target();
        Dataset<Row> written = Tables.spark()
                .read()
                .parquet(Tables.WORK.resolve("written/data").toString());
        Race.check(Tables.rankError(written, "x" + (WRITTEN - 1), target) == 0, "the moved rows");
        race.ratio("a scan of 100 columns", "a scan of 10");

        race.ratio("200 columns, written", "a process that copies");
    }

    private static Runnable scan(String table, int scanned) throws IOException {
        return Race.command(
                "scan" + scanned,
                Map.of(
                        "input", Map.of("path", table),
                        "scan", Map.of("columns", names(scanned)),
                        "model", Map.of("sql", "1 / (1 + exp(1 - 0.5 * x0 - x1 + x2))", "task", "binary")));
    }

    private static List<String> names(int count) {
        return IntStream.range(0, count).mapToObj(c -> "x" + c).toList();
    }
}
