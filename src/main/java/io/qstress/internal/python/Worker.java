package io.qstress.internal.python;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.internal.text.Numbers;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Reader;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.apache.spark.TaskContext;

/** One Python process, which answers a message at a time. It ends, with any children, when its input closes. */
final class Worker implements AutoCloseable {
    /** What the worker's script prints first. An interpreter's start-up may have printed anything before it. */
    private static final long GREETING = 0x7173747265737321L;

    private static final int TAIL = 3000;

    /** The worker keeps its own time, so as to print where it hung. This much later it is ended from outside. */
    private static final long GRACE_MILLIS = 5000;

    private final Process process;
    private final Thread listener = new Thread(this::listen, "qstress-python-errors");
    private final StringBuilder printed = new StringBuilder();
    private boolean greeted;

    private Worker(Process process) {
        this.process = process;
    }

    static Worker of(Process process) {
        Worker worker = new Worker(process);
        worker.listener.setDaemon(true);
        worker.listener.start();
        return worker;
    }

    private void listen() {
        char[] chars = new char[TAIL];
        try (Reader in = new InputStreamReader(process.getErrorStream(), UTF_8)) {
            for (int count = in.read(chars); count >= 0; count = in.read(chars)) {
                synchronized (printed) {
                    printed.append(chars, 0, count).delete(0, Math.max(0, printed.length() - TAIL));
                }
            }
        } catch (IOException e) {
            // The worker was ended, and what it had printed is kept.
        }
    }

    boolean isAlive() {
        return process.isAlive();
    }

    /** The worker's answer. Where none comes, it throws an exception whose message the user should read. */
    Packet ask(Packet question, long timeoutMillis, ScheduledExecutorService clock) throws IOException {
        long start = System.nanoTime();
        LongSupplier waited = () -> TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
        TaskContext task = TaskContext.get();
        // A read from a pipe cannot be interrupted.
        Runnable check = () -> {
            if (waited.getAsLong() > timeoutMillis + GRACE_MILLIS || (task != null && task.isInterrupted())) {
                close();
            }
        };
        Future<?> watch = clock.scheduleWithFixedDelay(check, 200, 200, TimeUnit.MILLISECONDS);
        try {
            for (long last = 0; !greeted; greeted = last == GREETING) {
                last = (last << Byte.SIZE) | new DataInputStream(process.getInputStream()).readUnsignedByte();
            }
            question.write(process.getOutputStream());
            return Packet.read(process.getInputStream());
        } catch (IOException e) {
            String late = "it did not answer in " + Numbers.exact(timeoutMillis / 1000.0) + " seconds.";
            String why = waited.getAsLong() >= timeoutMillis
                    ? late + " If it is only slow, raise model.timeout."
                    : "its Python process ended" + exit();
            throw new IOException(why + lastWords(), e);
        } finally {
            watch.cancel(false);
        }
    }

    private String exit() {
        Process ended =
                process.onExit().completeOnTimeout(process, 1, TimeUnit.SECONDS).join();
        return ended.isAlive()
                ? "."
                : " with exit code " + ended.exitValue()
                        + (ended.exitValue() == 137 ? ", as one does that runs out of memory." : ".");
    }

    private String lastWords() {
        try {
            process.getOutputStream().close();
            listener.join(1000);
        } catch (IOException e) {
            close();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        synchronized (printed) {
            return printed.toString().isBlank()
                    ? " It printed nothing."
                    : " What it printed ends:\n" + printed.toString().strip();
        }
    }

    @Override
    public void close() {
        List<ProcessHandle> children = process.descendants().toList();
        process.toHandle().destroyForcibly();
        children.forEach(ProcessHandle::destroyForcibly);
    }
}
