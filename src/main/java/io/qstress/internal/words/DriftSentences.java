package io.qstress.internal.words;

import static java.util.Objects.requireNonNull;

import io.qstress.api.DriftResults;
import io.qstress.api.Mode;
import io.qstress.api.Results;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What a drift did to the model, in plain words. */
public final class DriftSentences {
    private static final int MOST_NAMED = 3;

    /** A column whose part is below this share of the largest is not named. */
    private static final double NOTABLE = 0.1;

    private DriftSentences() {}

    /** A paragraph for each of the two metrics that say most. The mean score gives way to any others. */
    public static List<String> of(Results results) {
        DriftResults drift = results.drift();
        return drift == null
                ? List.of()
                : drift.metrics().keySet().stream()
                        .sorted(Comparator.comparing("mean"::equals))
                        .limit(2)
                        .map(metric -> of(drift, metric))
                        .toList();
    }

    public static String of(DriftResults drift, String metric) {
        DriftResults.Change change = requireNonNull(drift.metrics().get(metric));
        String before = NumberStyle.metric(metric, change.before());
        String name = Metrics.title(metric);
        String doubt = change.unsure().isEmpty()
                ? ""
                : " The parts are unsure, because of " + Names.list(change.unsure()) + ", as a warning explains.";
        if (Double.isNaN(change.after())) {
            return name + " cannot be measured on the later table"
                    + (Metrics.needsTruth(metric) ? ", which has no labels" : "") + ". It was " + before
                    + ", and is expected to be " + NumberStyle.metric(metric, change.expected()) + " there, if "
                    + (change.mode() == Mode.REWEIGHT
                            ? "outcomes follow from the inputs as they did."
                            : "all else stays as it was.")
                    + causes(drift, metric, change) + doubt;
        }
        double whole = change.after() - change.before();
        String went = isNone(whole, change)
                ? " stays at " + before
                : " went from " + before + " to " + NumberStyle.metric(metric, change.after())
                        + (Math.abs(whole) <= change.chance() ? ", which chance alone could do" : "");
        return name + went + "." + causes(drift, metric, change) + rest(metric, change) + doubt;
    }

    private static String causes(DriftResults drift, String metric, DriftResults.Change change) {
        if (Double.isNaN(change.expected())) {
            return " That is not explained, as a warning says.";
        }
        List<String> ranked = Lists.filter(ranked(change), column -> !isNone(part(change, column), change));
        if (ranked.isEmpty()) {
            return change.unsure().isEmpty() ? " No input's drift changes it." : "";
        }
        String first = ranked.get(0);
        String words = Lists.first(
                        drift.columns(),
                        column ->
                                column.name().equals(first) && !change.unsure().contains(first))
                .map(DriftResults.Compared::inWords)
                .map(phrase -> ": there are " + phrase)
                .orElse("");
        List<String> next = ranked.stream()
                .limit(MOST_NAMED)
                .skip(1)
                .filter(column -> Math.abs(part(change, column)) >= NOTABLE * Math.abs(part(change, first)))
                .map(column -> column + " (" + NumberStyle.signed(metric, part(change, column)) + ")")
                .toList();
        return " The inputs' drift makes " + NumberStyle.signed(metric, change.expected() - change.before())
                + ". The largest part, " + NumberStyle.signed(metric, part(change, first)) + ", is that of " + first
                + words + "."
                + (next.isEmpty()
                        ? ""
                        : " Next " + (next.size() == 1 ? "is " : "are ") + String.join(" and ", next) + ".");
    }

    private static String rest(String metric, DriftResults.Change change) {
        if (Double.isNaN(change.unexplained()) || isNone(change.unexplained(), change)) {
            return "";
        }
        String left = " That leaves " + NumberStyle.signed(metric, change.unexplained()) + " unexplained";
        if (Math.abs(change.unexplained()) <= change.chance()) {
            return left + ", which is within chance.";
        } else if (!Metrics.needsTruth(metric) || !change.unsure().isEmpty()) {
            return left + ".";
        }
        return left
                + (Double.isNaN(change.chance())
                        ? ", which was not tested against chance."
                        : ": outcomes may no longer follow from these inputs as they did.");
    }

    /** Whether a difference is only rounding, or what the weights leave of their shares. */
    public static boolean isNone(double difference, DriftResults.Change change) {
        return Math.abs(difference) <= (change.mode() == Mode.MOVE ? 1e-12 : 1e-9) * Math.abs(change.before());
    }

    /** A column's contribution; NaN where it has none. */
    public static double part(DriftResults.Change change, String column) {
        return change.contributions().getOrDefault(column, Double.NaN);
    }

    /** The columns that have a contribution, the largest first. */
    public static List<String> ranked(DriftResults.Change change) {
        return change.contributions().keySet().stream()
                .sorted(Comparator.comparingDouble(column -> -Math.abs(part(change, column))))
                .toList();
    }

    /** All the compared columns, by their largest share of what the columns do to any metric, and then by their drift. */
    public static List<DriftResults.Compared> ranked(DriftResults drift) {
        Map<String, Double> shares = new HashMap<>();
        for (DriftResults.Change change : drift.metrics().values()) {
            double total = change.contributions().values().stream()
                    .mapToDouble(Math::abs)
                    .sum();
            change.contributions()
                    .forEach((column, part) -> shares.merge(column, total > 0 ? Math.abs(part) / total : 0, Math::max));
        }
        return drift.columns().stream()
                .sorted(Comparator.<DriftResults.Compared>comparingDouble(
                                column -> -shares.getOrDefault(column.name(), 0.0))
                        .thenComparingDouble(column -> -column.psi()))
                .toList();
    }
}
