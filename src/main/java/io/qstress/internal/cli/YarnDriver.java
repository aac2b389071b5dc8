package io.qstress.internal.cli;

import java.io.FilterWriter;
import java.io.IOException;
import java.io.Writer;

/**
 * Standard error of a driver that YARN placed. Its exit code and its messages stay in a container's log, but the exception
 * that ends its main method reaches whoever submitted it, as the application's diagnostics. So a failure is thrown.
 */
final class YarnDriver extends FilterWriter {
    private static final int MOST_KEPT = 20_000;

    private final StringBuilder tail = new StringBuilder("\n");

    YarnDriver(Writer err) {
        super(err);
    }

    static boolean isThisJvm() {
        return "yarn".equals(System.getProperty("spark.master"))
                && "cluster".equals(System.getProperty("spark.submit.deployMode"));
    }

    @Override
    public void write(String text, int from, int length) throws IOException {
        super.write(text, from, length);
        tail.append(text, from, from + length).delete(0, Math.max(0, tail.length() - MOST_KEPT));
    }

    /** The last error that was written, under the exit code. {@code submit/yarn.sh} reads both. */
    RuntimeException failure(int code) {
        int error = tail.lastIndexOf("\nerror: ");
        RuntimeException failure = new IllegalStateException("qstress ended with exit code " + code
                + (error < 0 ? "" : tail.substring(error).stripTrailing()));
        failure.setStackTrace(new StackTraceElement[0]);
        return failure;
    }
}
