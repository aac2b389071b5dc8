package io.qstress.internal.drift;

import io.qstress.api.Model;
import io.qstress.internal.metric.Metric;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Followers;
import java.util.List;
import java.util.Set;

/**
 * What the explanation of a drift takes from its job.
 *
 * @param table the input, with its derived columns
 * @param asked the models as the user gave them
 * @param metrics each model's
 * @param own the expressions of the {@code ownMetrics}
 * @param widened the columns that hold doubles here, and not in the rest of the job, since the later table's numbers need that
 */
public record DriftJob(
        Table table,
        List<Model> asked,
        List<BoundModel> models,
        List<List<Metric>> metrics,
        List<OwnMetric> ownMetrics,
        RowValues own,
        long seed,
        List<String> widened) {
    /** The columns that a model's label reads. */
    List<Field> label(int model) {
        return asked.get(model)
                .label()
                .map(label -> table.match(label).map(List::of).orElseGet(() -> table.reads(label)))
                .orElse(List.of());
    }

    /** The columns that a model is given, with the sources of any derived ones. */
    List<Field> inputs(int model) {
        return withSources(models.get(model).reads());
    }

    /** Some columns, and all that the derived ones among them are made from. */
    List<Field> withSources(List<Field> fields) {
        return new Followers(table, Set.copyOf(table.names())).withSources(fields);
    }

    /** The columns that any model takes for categories. */
    List<Field> categorical() {
        return Lists.flatMap(models, model -> model.adapter().categorical());
    }
}
