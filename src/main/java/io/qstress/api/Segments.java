package io.qstress.api;

import java.util.EnumSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Asks where the model is weak. A segment is one or two conditions on the columns. It is found on some rows, and is reported only if
 * the other rows confirm it.
 *
 * <pre>{@code
 * Stress.of(loans).model(model).segments(Segments.of("age", "job").by(Segments.By.BIAS)).run().segments()
 * }</pre>
 */
public final class Segments {
    /** What makes a segment weak. */
    public enum By {
        /** The label less the score is not 0 on average. */
        BIAS,
        /** More decisions are wrong than elsewhere or, in a regression, the absolute error is larger. */
        ERROR,
        /** More decisions flip than elsewhere, under the stress that flips most. */
        FLIPS
    }

    private final List<String> columns;
    private final List<By> by;

    private Segments(List<String> columns, List<By> by) {
        this.columns = columns;
        this.by = by;
    }

    /** Searches these columns, up to 500. With none, it searches the model's inputs and the sliced columns. */
    public static Segments of(String... columns) {
        return new Segments(List.of(columns), List.of());
    }

    /** The columns to search, or an empty list for the default. */
    public List<String> columns() {
        return columns;
    }

    /** Sets the weaknesses to search for. The default is all that apply. */
    public Segments by(By first, By... others) {
        return new Segments(columns, List.copyOf(EnumSet.of(first, others)));
    }

    /** The weaknesses to search for, or an empty list for the default. */
    public List<By> by() {
        return by;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Segments that && columns.equals(that.columns) && by.equals(that.by);
    }

    @Override
    public int hashCode() {
        return List.of(columns, by).hashCode();
    }
}
