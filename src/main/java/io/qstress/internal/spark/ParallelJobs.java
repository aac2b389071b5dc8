package io.qstress.internal.spark;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Runs independent Spark jobs side by side, where one alone would leave cores idle. */
public final class ParallelJobs {
    private ParallelJobs() {}

    /**
     * Runs steps 0 to {@code count} − 1 on up to {@code threads} threads, which inherit the caller's Spark properties.
     * After a failure or an interrupt no further step starts. It ends only when none is running, so that the caller can
     * clean up.
     */
    public static void run(int count, int threads, IntConsumer step) {
        if (Math.min(count, threads) <= 1) {
            IntStream.range(0, count).forEach(step);
            return;
        }
        AtomicInteger next = new AtomicInteger();
        AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
        Runnable work = () -> {
            for (int i = next.getAndIncrement(); i < count && failure.get() == null; i = next.getAndIncrement()) {
                step.accept(i);
            }
        };
        List<Thread> workers = IntStream.range(0, Math.min(count, threads))
                .mapToObj(i -> new Thread(work, "qstress-job-" + i))
                .toList();
        for (Thread worker : workers) {
            worker.setUncaughtExceptionHandler((unused, e) -> failure.compareAndSet(null, e));
            worker.start();
        }
        for (Thread worker : workers) {
            while (worker.isAlive()) {
                try {
                    worker.join();
                } catch (InterruptedException e) {
                    failure.compareAndSet(null, e);
                }
            }
        }
        Throwable first = failure.get();
        if (first != null) {
            ParallelJobs.<RuntimeException>rethrow(first);
        }
    }

    /** Spark throws checked exceptions without declaring them, and callers should see what one thread would have thrown. */
    @SuppressWarnings("unchecked")
    private static <T extends Throwable> void rethrow(Throwable failure) throws T {
        throw (T) failure;
    }
}
