package io.qstress.testing;

import io.qstress.api.Batch;
import io.qstress.api.Scorer;
import java.io.File;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;

/** Ends its executor's JVM abruptly, once in each of several stages: when SQL calls it for each row, or as a model. */
public final class Saboteur implements Scorer {
    private static final long serialVersionUID = 1L;
    private static final AtomicInteger ROWS = new AtomicInteger();

    /** A score with a hump, so that a search has a shape to find. With no folder in {@code MARKS} it harms nobody. */
    @Override
    public double[] score(Batch batch) {
        String folder = System.getenv("MARKS");
        String stage = folder == null || TaskContext.get() == null
                ? ""
                : String.valueOf(TaskContext.get().getLocalProperty("qstress.stage"));
        if (stage.matches("Searching for the worst move, round 3 .*|Scoring the rows to search")
                && new File(folder, stage).mkdir()) {
            Runtime.getRuntime().halt(137);
        }
        double[] a = batch.numbers(0);
        double[] b = batch.numbers(1);
        return IntStream.range(0, a.length)
                .mapToDouble(i -> Math.sin(5 * a[i]) + a[i] * b[i])
                .toArray();
    }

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
