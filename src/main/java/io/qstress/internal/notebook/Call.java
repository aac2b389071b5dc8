package io.qstress.internal.notebook;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.cli.Complaint;
import io.qstress.internal.cli.Progress;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * Work on a thread of its own, so that Python can show its progress and cancel it. The thread has its own job group,
 * which leaves the caller's as it was.
 */
public final class Call {
    private static final long STACK_BYTES = 64L << 20;

    private final SparkSession spark;
    private final String group = "qstress-" + UUID.randomUUID();
    private final StringWriter lines = new StringWriter();
    private final Thread thread;
    private volatile @Nullable Object value;
    private volatile @Nullable Throwable failure;
    private volatile boolean cancelled;

    private Call(SparkSession spark, Supplier<Object> work) {
        this.spark = spark;
        thread = new Thread(null, () -> run(work), "qstress-call", STACK_BYTES);
    }

    static Call start(SparkSession spark, Supplier<Object> work) {
        Call call = new Call(spark, work);
        call.thread.setDaemon(true);
        call.thread.start();
        return call;
    }

    private void run(Supplier<Object> work) {
        Progress progress = new Progress(new PrintWriter(lines), true, group);
        try {
            spark.sparkContext().addSparkListener(progress);
            spark.sparkContext().setJobGroup(group, "qstress", true);
            SparkSession.setActiveSession(spark);
            value = work.get();
        } catch (Throwable e) {
            failure = e;
        } finally {
            spark.sparkContext().removeSparkListener(progress);
        }
    }

    /** Whether the work has ended, after a wait of at most {@code millis}. */
    public boolean ended(long millis) throws InterruptedException {
        thread.join(millis);
        return !thread.isAlive();
    }

    /** The progress bar as it stands, or nothing if it has not been drawn since the last call. */
    public String progress() {
        StringBuffer drawn = lines.getBuffer();
        synchronized (drawn) {
            String last = Stream.of(drawn.toString().split("\r\033\\[K", -1))
                    .filter(line -> !line.isEmpty())
                    .reduce("", (a, b) -> b);
            drawn.setLength(0);
            return last;
        }
    }

    /** Cancels the work. Call it again until the work has ended, since a job may be starting just now. */
    public void cancel() {
        spark.sparkContext().cancelJobGroup(group);
        if (!cancelled) {
            cancelled = true;
            thread.interrupt();
        }
    }

    public @Nullable Object value() {
        return value;
    }

    public @Nullable Complaint complaint() {
        Throwable found = failure;
        return found == null ? null : Complaint.of(found, " This error's java_trace shows more.");
    }

    public String trace() {
        return Complaint.trace(requireNonNull(failure));
    }
}
