package io.qstress.api;

/**
 * A condition that must hold at every θ. One that cannot be evaluated, because a metric has no value, fails.
 *
 * @param name what the results call it
 * @param require a Spark SQL condition over the metrics, such as {@code flipRate <= 0.01}. It may also read
 *     {@code theta}, {@code w2}, {@code baseline.mean}, {@code classRates.high} and {@code shapley.income}
 */
public record Gate(String name, String require) {
    /** Refuses an empty name or condition. */
    public Gate {
        Require.text("gate name", name);
        Require.text("gate condition", require);
    }
}
