package io.qstress.api;

/**
 * Where a quantile should go, stated outright or from where it was observed.
 *
 * @param kind how {@code value} is read
 * @param value a finite number
 */
public record Target(Kind kind, double value) {
    /** How a target's value is read. */
    public enum Kind {
        /** The value is the target. */
        TO,
        /** The value is added to the observed quantile. */
        BY,
        /** The value multiplies the observed quantile. */
        TIMES
    }

    /** Refuses a value that is not finite. */
    public Target {
        value = Require.finite("a target", value);
    }

    /** The quantile goes to {@code value}. */
    public static Target to(double value) {
        return new Target(Kind.TO, value);
    }

    /** The quantile moves by {@code amount}. */
    public static Target by(double amount) {
        return new Target(Kind.BY, amount);
    }

    /** The quantile is multiplied by {@code factor}. */
    public static Target times(double factor) {
        return new Target(Kind.TIMES, factor);
    }
}
