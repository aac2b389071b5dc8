package io.qstress.internal.search;

import static org.apache.spark.sql.functions.lit;

import io.qstress.internal.metric.RowGains;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.spark.Field;
import io.qstress.internal.text.Lists;
import java.util.List;
import org.apache.spark.sql.Column;

/**
 * The metric that a search takes as far as it can, and what scores the rows for it.
 *
 * @param sign 1 to raise the metric, and -1 to lower it
 * @param models those that the metric needs
 * @param own the user's metrics, where the metric is one of them
 */
public record Objective(RowGains gains, int sign, List<BoundModel> models, RowValues own) {
    public static Objective of(RowGains gains, boolean raises, List<BoundModel> models, RowValues own) {
        return new Objective(
                gains, raises ? 1 : -1, models.subList(0, gains.models()), gains.isOwn() ? own : RowValues.NONE);
    }

    /** The columns that the models and the metric are given. */
    List<Field> reads() {
        return Lists.concat(Lists.flatMap(models, BoundModel::reads), own.reads());
    }

    /** A row's true outcome, or a stand-in where the metric needs none. */
    Column truth() {
        Column truth = models.get(gains.model()).truth();
        return truth != null ? truth : lit(Double.NaN);
    }
}
