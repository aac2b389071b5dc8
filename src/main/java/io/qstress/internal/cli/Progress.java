package io.qstress.internal.cli;

import io.qstress.internal.spark.Stages;
import java.io.PrintWriter;
import java.util.concurrent.TimeUnit;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerStageCompleted;
import org.apache.spark.scheduler.SparkListenerStageSubmitted;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.jspecify.annotations.Nullable;

/** Shows the stage and how far it is: on a terminal as one line that is redrawn, and in a log as plain lines. */
public final class Progress extends SparkListener {
    private static final long SECONDS_BETWEEN_LINES = 30;
    private static final int WIDTH = 24;

    private final PrintWriter err;
    private final boolean terminal;
    private final @Nullable String group;
    private String name = "";
    private int stage = -1;
    private int tasks;
    private int done;
    private long lastLine;
    private boolean drawn;

    /** With a job group, it follows that group's stages alone. */
    public Progress(PrintWriter err, boolean terminal, @Nullable String group) {
        this.group = group;
        this.err = err;
        this.terminal = terminal;
    }

    @Override
    public synchronized void onStageSubmitted(SparkListenerStageSubmitted event) {
        String now = event.properties() == null ? null : event.properties().getProperty(Stages.PROPERTY);
        if (now != null && (group == null || group.equals(event.properties().getProperty("spark.jobGroup.id")))) {
            stage = event.stageInfo().stageId();
            tasks = Math.max(1, event.stageInfo().numTasks());
            done = 0;
            if (!terminal && !now.equals(name)) {
                err.println(now);
                lastLine = System.nanoTime();
            }
            name = now;
            draw();
        }
    }

    @Override
    public synchronized void onTaskEnd(SparkListenerTaskEnd event) {
        if (event.stageId() == stage && event.taskInfo().successful()) {
            done = Math.min(tasks, done + 1);
            draw();
        }
    }

    @Override
    public synchronized void onStageCompleted(SparkListenerStageCompleted event) {
        erase();
    }

    private void draw() {
        if (terminal) {
            int filled = WIDTH * done / tasks;
            err.print("\r\033[K[" + "#".repeat(filled) + " ".repeat(WIDTH - filled) + "] " + done + "/" + tasks + "  "
                    + name);
            err.flush();
            drawn = true;
        } else if (TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - lastLine) >= SECONDS_BETWEEN_LINES) {
            err.println(name + ": " + done + " of " + tasks + " tasks");
            lastLine = System.nanoTime();
        }
    }

    /** Makes way for other output. Events arrive late, so those of the stage at hand are not drawn any more. */
    synchronized void clear() {
        stage = -1;
        erase();
    }

    private void erase() {
        if (drawn) {
            err.print("\r\033[K");
            err.flush();
            drawn = false;
        }
    }
}
