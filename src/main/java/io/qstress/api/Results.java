package io.qstress.api;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a run found: the contents of {@code results.json}.
 *
 * <p>qstress builds these records, and programs read them. Later versions may add components, so read them through
 * their accessors, not with record patterns.
 *
 * @param rows the input's rows, after its filter
 * @param warnings whatever a reader should know before trusting the figures, in plain sentences
 * @param columns the perturbed columns as they were observed
 * @param baseline the model on the untouched rows
 * @param scenarios one for each θ, rising; empty in a scan
 * @param gates the gates, in the order in which they were given
 * @param scan the scanned columns, largest effect first
 * @param notScanned the columns that a scan could not move, each with the reason
 */
public record Results(
        long rows,
        List<String> warnings,
        List<Observed> columns,
        Outcome baseline,
        List<Scenario> scenarios,
        List<Verdict> gates,
        List<Scanned> scan,
        Map<String, String> notScanned) {

    /** Whether every gate holds at every θ. True where there are none. */
    public boolean passed() {
        return gates.stream().allMatch(Verdict::passed);
    }

    /**
     * The scenario of one θ.
     *
     * @throws InvalidJobException if that θ was not run
     */
    public Scenario scenario(double theta) {
        return scenarios.stream()
                .filter(scenario -> scenario.theta() == theta)
                .findFirst()
                .orElseThrow(() -> new InvalidJobException("Cannot find theta " + theta + ": choose from "
                        + scenarios.stream().map(Scenario::theta).toList() + "."));
    }

    /**
     * A perturbed column before it moves. With a subgroup, the figures are the subgroup's.
     *
     * @param name the column's name in the table
     * @param count the rows that take a rank
     * @param missing the rows that take none: nulls, NaN, infinities and declared codes
     * @param mean the mean of the ranked rows
     * @param rankError a bound on the error of any interpolated rank, as a share of the rows. Constrained ranks are exact
     * @param smoothingW2 the W2 with every target at its observed quantile: what the smoothing alone costs
     * @param w2ByDegree with an automatic degree, the W2 at each degree that was tried
     */
    public record Observed(
            String name,
            long count,
            long missing,
            double mean,
            double rankError,
            double smoothingW2,
            Map<Integer, Double> w2ByDegree) {}

    /**
     * The table and the model at one θ.
     *
     * @param theta the intensity
     * @param w2 the root of the sum of the columns' squared W2
     * @param columns the moved columns
     * @param outcome the model on the moved rows
     */
    public record Scenario(double theta, double w2, List<Moved> columns, Outcome outcome) {}

    /**
     * A perturbed column at one θ.
     *
     * @param name the column's name in the table
     * @param degree the polynomials' degree, or 0 where there are none
     * @param w2 the projection's distance from the observed distribution
     * @param w2LowerBound the certificate: no curve of this smoothing and degree that obeys is nearer
     * @param rmsMove the root mean square of how far the delivered rows moved
     * @param mean the mean of the delivered rows
     * @param constraints the constraints, by rising level
     * @param curve the projected quantile function at 0, 0.01, ..., 1
     */
    public record Moved(
            String name,
            int degree,
            double w2,
            double w2LowerBound,
            double rmsMove,
            double mean,
            List<Constraint> constraints,
            List<Double> curve) {}

    /**
     * One constraint, and how the delivered rows meet it.
     *
     * @param level the level
     * @param observed the quantile before the move
     * @param target where it should go
     * @param achieved the quantile of the delivered rows, after rounding
     * @param mass the share of the delivered rows that sit exactly on the target
     */
    public record Constraint(double level, double observed, double target, double achieved, double mass) {}

    /**
     * What the model did on one version of the table. Without a model, everything here is empty.
     *
     * @param metrics by the names that gates use. A class's rate is {@code classRates.NAME}. NaN means no value
     * @param errors for the metrics that are not exact, a bound on the absolute error
     * @param intervals 95% intervals for the rates, the mean, and their changes from the baseline
     * @param shapley each input's Shapley effect
     * @param shapleyErrors each effect's standard error
     * @param overtakes the pairs of inputs whose order of importance differs from the baseline's by more than the noise
     * @param slices the metrics of each group
     */
    public record Outcome(
            Map<String, Double> metrics,
            Map<String, Double> errors,
            Map<String, Interval> intervals,
            Map<String, Double> shapley,
            Map<String, Double> shapleyErrors,
            List<Overtake> overtakes,
            List<Slice> slices) {

        /**
         * One of the {@link #metrics()}.
         *
         * @throws InvalidJobException if this model and task have no such metric
         */
        public double metric(String name) {
            Double value = metrics.get(name);
            if (value == null) {
                throw new InvalidJobException(
                        "Cannot find the metric " + name + ": choose from " + metrics.keySet() + ".");
            }
            return value;
        }
    }

    /** A 95% interval, which covers the sampling of independent rows and nothing else. */
    public record Interval(double low, double high) {}

    /** The input {@code rose} mattered less than {@code fell} at the baseline, and matters more at this θ. */
    public record Overtake(String rose, String fell) {}

    /**
     * The metrics of the rows that share a value, as it was before any move.
     *
     * @param column the column that was sliced
     * @param value the value as text; null for the rows that have none, and for the pooled group
     * @param pooled true for the one group that holds all values beyond the 50 most common
     * @param rows the group's rows
     * @param metrics as in {@link Outcome#metrics()}
     * @param errors as in {@link Outcome#errors()}
     */
    public record Slice(
            String column,
            @Nullable String value,
            boolean pooled,
            long rows,
            Map<String, Double> metrics,
            Map<String, Double> errors) {}

    /**
     * How a gate fared.
     *
     * @param gate the gate
     * @param failures where it failed, by rising θ
     * @param below the failure nearest 0 among θ ≤ 0, if breaking points were asked for and there is one
     * @param above the same among θ ≥ 0
     */
    public record Verdict(
            Gate gate,
            List<Failure> failures,
            @Nullable Failure below,
            @Nullable Failure above) {
        /** Whether the gate holds at every θ of the run. A breaking point between those does not count. */
        public boolean passed() {
            return failures.isEmpty();
        }
    }

    /**
     * A scenario in which a gate fails.
     *
     * @param theta the intensity
     * @param w2 the scenario's W2
     * @param values the metrics that the gate reads, as they were there
     * @param targets for each moved column, the target of each level that has left its observed quantile
     */
    public record Failure(
            double theta, double w2, Map<String, Double> values, Map<String, Map<Double, Double>> targets) {}

    /**
     * One column of a scan, which moved while all others stayed.
     *
     * @param column the column's name in the table
     * @param metric {@code flipRate} where there are decisions, else {@code meanAbsChange}
     * @param effect the metric's largest value over θ
     * @param scenarios one for each θ, rising
     */
    public record Scanned(String column, String metric, double effect, List<Scenario> scenarios) {}
}
