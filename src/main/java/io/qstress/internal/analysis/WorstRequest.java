package io.qstress.internal.analysis;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Worst;
import io.qstress.internal.input.Readings;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * A search for a stress.
 *
 * @param budgetTable opens the table that gives the budget, if one does
 */
public record WorstRequest(Worst asked, @Nullable Function<Readings, OpenedTable> budgetTable) {
    /**
     * The intensities of a stress that is found. They end at 1, where the stress is made in full.
     *
     * @param given those of the stress or of the job, if any
     * @param own whether they are the stress's own. A job's may serve other stresses too, so those below 0 are passed over
     */
    public static double[] thetas(double @Nullable [] given, boolean own) {
        if (given != null && own && given[0] < 0) {
            throw new InvalidJobException(
                    "Cannot use theta = " + Numbers.exact(given[0])
                            + " with worst: theta scales the stress that is found, from 0 to 1. For the other way, swap raise and lower.");
        }
        return given == null
                ? new double[] {0.25, 0.5, 0.75, 1}
                : DoubleStream.concat(Arrays.stream(given).filter(theta -> theta >= 0), DoubleStream.of(1))
                        .distinct()
                        .toArray();
    }

    /** Its keys as a job file has them. A table that a program gave has no path to show. */
    public Map<String, @Nullable Object> keys() {
        Map<String, @Nullable Object> keys = Json.object(
                asked.raises() ? "raise" : "lower", asked.metric(), "columns", asked.columns(), "snap", asked.snap());
        asked.budget().ifPresent(budget -> keys.put("budget", budget));
        asked.budgetTable().ifPresent(unused -> keys.put("budget", Json.object("table", "(given by the program)")));
        asked.until().ifPresent(until -> keys.put("until", until));
        return keys;
    }
}
