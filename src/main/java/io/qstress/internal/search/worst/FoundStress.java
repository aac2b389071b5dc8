package io.qstress.internal.search.worst;

import io.qstress.api.Results;
import io.qstress.api.Worst;
import io.qstress.api.WorstResults;
import io.qstress.internal.results.FoundRecords;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.search.SearchSpace;
import io.qstress.internal.search.UntilCondition;
import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Secrets;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What a search found, before that is measured on every row.
 *
 * @param inWords what the stress does; null where it does nothing
 * @param columns each searched column's part, largest first
 */
public record FoundStress(
        BoundStress stress,
        Search search,
        @Nullable String inWords,
        List<WorstResults.FoundColumn> columns,
        SearchSpace.Delivery delivery) {
    /** Where unseen rows show less than this share of the change, a warning says so. */
    private static final double CONFIRMED = 0.5;

    /**
     * How the search went.
     *
     * @param metric the metric's name in the results
     * @param met whether the search took the stress to meet any condition
     * @param rows how many rows it looked at
     */
    record Search(
            Worst asked,
            String metric,
            @Nullable UntilCondition until,
            double budget,
            boolean met,
            long rows,
            Map<String, String> leftOut) {}

    /**
     * The results, from the run's own figures. Any condition is judged again on those.
     *
     * @param outcomes the model at each of the stress's θ, of which the last is 1
     * @param moved the columns at each θ
     */
    public FoundRecords.WorstFound measured(
            Results.Outcome untouched,
            List<Results.Outcome> outcomes,
            List<List<Results.Moved>> moved,
            Consumer<String> warn) {
        Results.Outcome stressed = outcomes.get(outcomes.size() - 1);
        double baseline = ResultRecords.figures(untouched).getOrDefault(search.metric, Double.NaN);
        double value = ResultRecords.figures(stressed).getOrDefault(search.metric, Double.NaN);
        List<Double> sizes =
                Lists.indexed(outcomes.size(), t -> delivery.size().applyAsDouble(moved.get(t), outcomes.get(t)));
        double size = sizes.get(sizes.size() - 1);
        Boolean met = search.until == null ? null : search.until.holds(untouched, stressed);
        // The run's own sums may differ from the search's in the last digit.
        double budget = search.met ? size : search.budget;
        FoundRecords.WorstFound found = new FoundRecords.WorstFound(
                search.metric,
                search.asked.raises(),
                baseline,
                value,
                budget,
                size,
                search.asked.until().map(Secrets::redact).orElse(null),
                met,
                delivery.heldOut().applyAsDouble(value),
                search.rows,
                inWords,
                sizes,
                columns,
                search.leftOut,
                delivery.lines());
        if (search.until != null && search.until.holds(untouched, untouched)) {
            warn.accept(
                    "worst.until already holds on the untouched rows, so no stress is needed. Check its limit, and its direction.");
        }
        caution(found).ifPresent(warn);
        if (inWords != null && search.until == null && !((value - baseline) * (found.raised() ? 1 : -1) > 0)) {
            warn.accept(
                    "What the search found on its sample does not " + (found.raised() ? "raise " : "lower ")
                            + search.metric
                            + " on all rows, so it is no worst case, and a gate that holds under it says little. A few rows outside the sample may decide the metric: search those with input.where.");
        } else if ((found.heldOut() - baseline) / (value - baseline) < CONFIRMED && inWords != null) {
            warn.accept("Most of what the search for weights found is noise: on rows that it did not see, "
                    + search.metric + " goes from " + Numbers.brief(baseline) + " to " + Numbers.brief(found.heldOut())
                    + ", and not to " + Numbers.brief(value) + ". Search fewer columns, or more rows.");
        }
        return found;
    }

    private Optional<String> caution(WorstResults found) {
        String way = (found.raised() ? "raises " : "lowers ") + search.metric;
        if (search.met && Boolean.FALSE.equals(found.met())) {
            return Optional.of(
                    "worst.until held in the search, but not in the run's own figures: a figure that it reads is an estimate, or lies on its limit. Move the limit a little.");
        } else if (search.met) {
            return Optional.empty();
        } else if (inWords == null && found.budget() > 0) {
            return Optional.of(
                    "The search found no stress of this size that " + way + ". That does not show that there is none."
                            + (delivery.lines().isEmpty() || !search.asked.snap()
                                    ? ""
                                    : " A column with few values may need a larger budget to take a single step, or snap = false."));
        }
        return Optional.of(
                        "worst.until is not met by any stress that the search found, up to the largest size. Check that it is a condition which comes true as a stress "
                                + way + ".")
                .filter(unused -> Boolean.FALSE.equals(found.met()));
    }
}
