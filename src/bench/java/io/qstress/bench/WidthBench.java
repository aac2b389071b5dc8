package io.qstress.bench;

import io.qstress.Output;
import io.qstress.testing.WideModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Whole commands that write their rows, with each kind of model, on 5,000 rows of CSV with few features and with many. */
final class WidthBench {
    private static final int ROWS = 5000;

    private WidthBench() {}

    static void run() throws IOException {
        for (String kind : WideModels.KINDS) {
            String few = kind + ", 3 features";
            Race race = new Race()
                    .add(kind + ", 300 features", command(kind, 300))
                    .add(few, command(kind, 3))
                    .rounds(Race.ROUNDS);
            race.ratio(kind + ", 300 features", few);
            race.time(kind + ", 2,000 features", command(kind, 2000));
            race.ratio(kind + ", 2,000 features", few);
        }
    }

    private static Runnable command(String kind, int features) throws IOException {
        Path folder = Files.createDirectories(Tables.WORK.resolve("width-" + features));
        double mean = WideModels.table(folder, ROWS, features);
        Path job = WideModels.job(Tables.spark(), folder, kind, features);
        return () -> {
            Race.process(
                    "submit/qstress",
                    "run",
                    job.toString(),
                    "--master=local[2]",
                    "--jars=" + Tables.WORK.resolve("classes"),
                    "--set",
                    WideModels.move());
            double moved = Output.results(Tables.spark(), folder + "/out")
                    .scenario(1)
                    .outcome()
                    .metric("mean");
            Race.check(Math.abs(moved - mean - WideModels.weight(0)) < 1e-9, "the mean score");
        };
    }
}
