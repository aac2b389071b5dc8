package io.qstress.testing;

import io.qstress.api.Batch;
import io.qstress.api.Scorer;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/** {@code 2a + 3b}, which counts how often it is made and how many rows it sees in this JVM. */
public final class LinearScorer implements Scorer {
    public static final AtomicInteger MADE = new AtomicInteger();
    public static final AtomicLong ROWS = new AtomicLong();
    private static final long serialVersionUID = 1L;

    public LinearScorer() {
        MADE.incrementAndGet();
    }

    @Override
    public double[] score(Batch batch) {
        ROWS.addAndGet(batch.size());
        double[] a = batch.numbers(0);
        double[] b = batch.numbers(1);
        return IntStream.range(0, a.length)
                .mapToDouble(i -> 2 * a[i] + 3 * b[i])
                .toArray();
    }
}
