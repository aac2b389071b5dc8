package io.qstress.internal.text;

import java.util.Objects;
import java.util.stream.Stream;

/** What went wrong, in a line. */
public final class Failures {
    private static final int LONGEST = 600;

    private Failures() {}

    /** The first line of the deepest cause that has anything to say, as a sentence. */
    public static String reason(Throwable failure) {
        String reason = failure.toString();
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause.getMessage() != null && !cause.getMessage().isBlank()) {
                reason = cause.getMessage();
            }
        }
        String line = reason.strip().lines().findFirst().orElse("").strip();
        return line.length() > LONGEST ? line.substring(0, LONGEST) + "..." : line.endsWith(".") ? line : line + ".";
    }

    public static boolean overflowed(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .anyMatch(StackOverflowError.class::isInstance);
    }
}
