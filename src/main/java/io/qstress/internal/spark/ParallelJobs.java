package io.qstress.internal.spark;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Lists;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.PrivilegedAction;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.hadoop.security.UserGroupInformation;
import org.jspecify.annotations.Nullable;

/** Runs independent Spark jobs side by side, where one alone would leave cores idle. */
public final class ParallelJobs {
    private static final int FILES_AT_ONCE = 16;

    private ParallelJobs() {}

    /**
     * Runs steps 0 to {@code count} − 1 on up to {@code threads} threads, which have the caller's Spark properties and Hadoop user.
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
        UserGroupInformation user = currentUser();
        Runnable work = () -> user.doAs((PrivilegedAction<Boolean>) () -> {
            for (int i = next.getAndIncrement(); i < count && failure.get() == null; i = next.getAndIncrement()) {
                step.accept(i);
            }
            return true;
        });
        List<Thread> workers = Lists.indexed(Math.min(count, threads), i -> new Thread(work, "qstress-job-" + i));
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

    /** Runs a step for each file, side by side. Of several refusals it raises that of the earliest file, which is the same on every run. */
    public static <S, T> List<T> each(List<S> files, Function<S, T> step) {
        AtomicReferenceArray<Supplier<T>> outcomes = new AtomicReferenceArray<>(files.size());
        run(files.size(), FILES_AT_ONCE, i -> {
            try {
                T found = step.apply(files.get(i));
                outcomes.set(i, () -> found);
            } catch (InvalidJobException e) {
                outcomes.set(i, () -> {
                    throw e;
                });
            }
        });
        return Lists.indexed(files.size(), i -> outcomes.get(i).get());
    }

    private static UserGroupInformation currentUser() {
        try {
            return UserGroupInformation.getCurrentUser();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Spark throws checked exceptions without declaring them, and callers should see what one thread would have thrown. */
    @SuppressWarnings("unchecked")
    private static <T extends Throwable> void rethrow(Throwable failure) throws T {
        throw (T) failure;
    }
}
