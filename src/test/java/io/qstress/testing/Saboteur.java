package io.qstress.testing;

import java.io.File;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.TaskContext;

/** Called from SQL for each row. It ends its executor's JVM abruptly, once in each of several stages. */
public final class Saboteur {
    private static final AtomicInteger ROWS = new AtomicInteger();

    private Saboteur() {}

    public static boolean pass(String folder, String row) throws IOException {
        String stage = TaskContext.get().getLocalProperty("qstress.stage");
        File done = new File(folder, stage.split(" ", -1)[0]);
        if (stage.matches("Summarizing, scan 2|Scoring.*|Looking for breaking.*|Writing.*")
                && ROWS.incrementAndGet() % 20_000 == 0
                && done.createNewFile()) {
            Runtime.getRuntime().halt(137);
        }
        return !row.isEmpty();
    }
}
