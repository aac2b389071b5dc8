package io.qstress.internal.cli;

import io.qstress.api.InvalidJobException;
import io.qstress.api.ModelFailedException;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Secrets;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * A failure as a user is told it.
 *
 * @param invalid whether the job or its input is wrong, so that trying again cannot help
 */
public record Complaint(String message, boolean invalid) {
    /** {@code more} ends a message that is not one of ours, and says how to see more. */
    public static Complaint of(Throwable failure, String more) {
        Throwable told = Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .filter(cause -> cause instanceof InvalidJobException
                        || cause instanceof ModelFailedException
                        || (cause instanceof UncheckedIOException
                                && String.valueOf(cause.getMessage()).startsWith("Cannot")))
                .findFirst()
                .orElse(failure);
        boolean ours = String.valueOf(told.getMessage()).startsWith("Cannot") || told instanceof InvalidJobException;
        String message = ours
                ? String.valueOf(told.getMessage())
                : told instanceof OutOfMemoryError
                        ? "Cannot go on: the driver is out of memory. Raise it with --driver-memory or QSTRESS_MEMORY."
                        : Failures.overflowed(failure)
                                ? "Cannot go on: an expression is nested too deeply for the JVM's stack. Group a long sum in brackets, or give -Xss64m in spark.driver.extraJavaOptions and spark.executor.extraJavaOptions."
                                : "Cannot go on: " + Failures.reason(failure) + more;
        return new Complaint(Secrets.redactMessage(message), told instanceof InvalidJobException);
    }

    public static String trace(Throwable failure) {
        StringWriter trace = new StringWriter();
        failure.printStackTrace(new PrintWriter(trace));
        return Secrets.redactMessage(trace.toString());
    }
}
