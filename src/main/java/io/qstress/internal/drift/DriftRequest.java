package io.qstress.internal.drift;

import io.qstress.api.Drift;
import io.qstress.api.Mode;
import io.qstress.internal.input.Readings;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.text.Json;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A request to explain a drift.
 *
 * @param later opens the later table
 * @param mode the job's. Under {@link Mode#MOVE}, a metric that needs a label is still explained by weights
 */
public record DriftRequest(Drift asked, Function<Readings, OpenedTable> later, Mode mode) {
    /** Its keys as a job file has them. A table that a program gave has no path to show. */
    public Map<String, @Nullable Object> keys() {
        return Json.object("table", "(given by the program)", "columns", asked.columns(), "metrics", asked.metrics());
    }
}
