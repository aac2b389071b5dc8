package io.qstress.internal.text;

import io.qstress.api.InvalidJobException;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** What went wrong, in a line. */
public final class Failures {
    private static final int LONGEST = 600;

    private Failures() {}

    /** The first line of the deepest cause that has anything to say, as a sentence. One that only announces a traceback gets the last line too. */
    public static String reason(Throwable failure) {
        String reason = failure.toString();
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause.getMessage() != null && !cause.getMessage().isBlank()) {
                reason = cause.getMessage();
            }
        }
        String[] lines = reason.strip().split("\\s*\\R\\s*", -1);
        String line = lines.length > 1 && lines[0].endsWith("traceback ends:")
                ? lines[0] + " " + lines[lines.length - 1]
                : lines[0];
        return line.length() > LONGEST ? line.substring(0, LONGEST) + "..." : line.endsWith(".") ? line : line + ".";
    }

    public static boolean overflowed(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .anyMatch(StackOverflowError.class::isInstance);
    }

    /** Runs a step, and rewords its complaint, as by naming the table or the model that the step was about. */
    public static <T> T reworded(UnaryOperator<String> words, Supplier<T> step) {
        try {
            return step.get();
        } catch (InvalidJobException e) {
            throw new InvalidJobException(words.apply(String.valueOf(e.getMessage())), e);
        }
    }
}
