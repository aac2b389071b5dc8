package io.qstress.internal.python;

import io.qstress.api.InvalidJobException;
import io.qstress.api.ModelFailedException;
import io.qstress.internal.files.Scratch;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.jspecify.annotations.Nullable;

/**
 * One model's workers in this JVM. A task borrows one for each batch, so there are no more of them than task slots. They
 * end with the run, or after a minute with nothing to do.
 */
public final class Workers {
    private static final long IDLE_SECONDS = 60;
    private static final Map<String, Workers> ALL = new HashMap<>();
    private static final ScheduledExecutorService CLOCK = Executors.newSingleThreadScheduledExecutor(work -> {
        Thread thread = new Thread(work, "qstress-python-clock");
        thread.setDaemon(true);
        return thread;
    });

    private final Scratch scratch;
    private final Deque<Worker> idle = new ArrayDeque<>();
    private int busy;
    private boolean ended;
    private @Nullable Future<?> expiry;

    private Workers(Scratch scratch) {
        this.scratch = scratch;
    }

    /** A worker's answer. One that fails is ended, so that a task's next attempt starts afresh. */
    public static Packet ask(Launch launch, Packet question, long timeoutMillis) {
        try {
            Workers workers = enter(launch);
            Worker sound = null;
            try {
                Worker worker = workers.borrow(launch);
                Packet answer = answer(worker, launch, question, timeoutMillis);
                sound = worker;
                return answer;
            } finally {
                workers.leave(launch.id(), sound);
            }
        } catch (IOException e) {
            throw new ModelFailedException("Cannot score with " + launch.shown() + ": " + e.getMessage(), e);
        }
    }

    private static Packet answer(Worker worker, Launch launch, Packet question, long timeoutMillis) throws IOException {
        boolean sound = false;
        try {
            Packet answer = worker.ask(question, timeoutMillis, CLOCK);
            Node fields = answer.fields();
            if (fields.get("refusal").present()) {
                throw new InvalidJobException("Cannot use " + launch.shown() + ": "
                        + fields.get("refusal").text());
            } else if (fields.get("traceback").present()) {
                throw new IOException("it raised an error. The traceback ends:\n"
                        + fields.get("traceback").text());
            }
            sound = true;
            return answer;
        } finally {
            if (!sound) {
                worker.close();
            }
        }
    }

    private static synchronized Workers enter(Launch launch) throws IOException {
        Workers workers = ALL.get(launch.id());
        if (workers == null) {
            workers = new Workers(launch.unpack());
            ALL.put(launch.id(), workers);
        }
        if (workers.expiry != null) {
            workers.expiry.cancel(false);
        }
        workers.busy++;
        return workers;
    }

    private Worker borrow(Launch launch) throws IOException {
        synchronized (Workers.class) {
            idle.removeIf(worker -> !worker.isAlive());
            if (!idle.isEmpty()) {
                return idle.pop();
            }
        }
        Worker worker = Worker.of(launch.start(scratch));
        long most = launch.loadingMillis();
        Packet load = Packet.of(
                Json.object("do", "load", "seconds", most / 1000.0, "idleSeconds", launch.timeoutMillis() / 1000.0));
        answer(worker, launch, load, most);
        return worker;
    }

    private void leave(String id, @Nullable Worker sound) {
        synchronized (Workers.class) {
            Stream.ofNullable(sound).forEach(idle::push);
            if (--busy == 0 && ended) {
                clear();
            } else if (busy == 0) {
                expiry = CLOCK.schedule(() -> end(id), IDLE_SECONDS, TimeUnit.SECONDS);
            }
        }
    }

    private void clear() {
        idle.forEach(Worker::close);
        idle.clear();
        scratch.close();
    }

    private static synchronized void end(String id) {
        Workers workers = ALL.remove(id);
        if (workers != null) {
            workers.ended = true;
            if (workers.busy == 0) {
                workers.clear();
            }
        }
    }

    /** Ends a model's workers. Spark cannot address each executor, so one that gets none of these tasks waits out its minute. */
    public static void end(JavaSparkContext context, String id) {
        end(id);
        if (!context.isLocal()
                && !context.sc().isStopped()
                && !Thread.currentThread().isInterrupted()) {
            int tasks = 2 * context.defaultParallelism();
            context.parallelize(new ArrayList<>(Collections.nCopies(tasks, id)), tasks)
                    .foreach(Workers::end);
        }
    }
}
