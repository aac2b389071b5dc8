package io.qstress.internal.cli;

/**
 * Bounds how long a signal takes to end a command. The JVM waits for its shutdown hooks, and Spark's waits for a driver
 * or a task that may be busy for minutes. An output folder is safe at any moment, so nothing is lost by not waiting.
 */
final class Termination implements AutoCloseable {
    private static final long GRACE_MILLIS = 3000;
    private static final int TERMINATED = 143;

    private final Thread hook = new Thread(() -> {
        Thread deadline = new Thread(Termination::haltSoon, "qstress-deadline");
        deadline.setDaemon(true);
        deadline.start();
        endChildren();
    });

    private Termination() {}

    /** In force until it is closed. */
    static Termination bounded() {
        Termination termination = new Termination();
        Runtime.getRuntime().addShutdownHook(termination.hook);
        return termination;
    }

    private static void haltSoon() {
        try {
            Thread.sleep(GRACE_MILLIS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        endChildren();
        Runtime.getRuntime().halt(TERMINATED);
    }

    /** A model's program would outlive the JVM. */
    private static void endChildren() {
        ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
    }

    @Override
    public void close() {
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException e) {
            // A signal has come, and the command failed because of it. The exit code is the signal's.
            haltSoon();
        }
    }
}
