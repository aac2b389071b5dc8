package io.qstress.internal.metric;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** A user's metric: the weighted sum or mean of an expression, over the rows in which that has a value. */
public record OwnMetric(String name, boolean isSum, String expression) {
    private static final int MOST = 20;
    private static final int LONGEST_NAME = 60;

    /** What else a gate, or a column of {@code metrics.csv}, may be called. */
    private static final List<String> TAKEN =
            Lists.words("theta w2 stress scenario column baseline shapley migration " + ResultRecords.CHALLENGER);

    /** Refuses too many, and a name that is taken. */
    public static void check(List<OwnMetric> all) {
        if (all.size() > MOST) {
            throw new InvalidJobException(
                    "Cannot measure " + all.size() + " metrics of your own: list at most " + MOST + ".");
        }
        Set<String> seen = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        seen.addAll(TAKEN);
        for (OwnMetric metric : all) {
            String name = metric.name;
            if (name.isBlank() || name.contains(".") || name.length() > LONGEST_NAME) {
                throw new InvalidJobException("Cannot name a metric " + Names.excerpt(name) + ": give from 1 to "
                        + LONGEST_NAME + " characters, with no dot.");
            } else if (Metrics.named(name)
                            .filter(known -> !Metrics.YIELDING.contains(known.name()))
                            .isPresent()
                    || !seen.add(name)) {
                throw new InvalidJobException("Cannot name a metric " + Names.excerpt(name)
                        + ": that name is built in, or is given twice. Choose another.");
            }
        }
    }
}
