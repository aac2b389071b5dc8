package io.qstress.internal.move;

import static org.apache.spark.sql.functions.udf;

import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.UnknownCode;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.jspecify.annotations.Nullable;

/** The first look at the columns that will move: their summaries, and warnings of what those show. */
public final class ColumnSummaries {
    private ColumnSummaries() {}

    /** Each request bears its column's name. */
    public static Summaries.Found of(Table table, List<Summaries.Request> asked, Consumer<String> warn) {
        List<Field> fields = Lists.map(asked, request -> table.field(request.name()));
        List<Summaries.Request> requests = new ArrayList<>(asked);
        // Only a look at each value tells whether a wide decimal survives as a double. The first scan counts those that
        // don't.
        List<Field> wide = Lists.filter(fields, field -> field.type() instanceof DecimalType d && d.precision() > 15);
        for (Field field : wide) {
            UDF1<@Nullable BigDecimal, @Nullable Double> lost =
                    value -> value == null || Numbers.fitsDouble(value) ? null : 1.0;
            requests.add(new Summaries.Request(
                    field.name(), udf(lost, DataTypes.DoubleType).apply(field.value()), new Summary.Needs()));
        }
        Summaries.Found found = Summaries.of(table, "Summarizing", requests);
        if (found.rows() == 0) {
            throw Table.empty();
        }
        for (int c = 0; c < fields.size(); c++) {
            Field field = fields.get(c);
            Summary summary = found.columns().get(c);
            if (field.numeric() && !summary.isEmpty()) {
                UnknownCode.hints(field.name(), summary).forEach(warn);
                boolean huge =
                        Math.max(-summary.steps().quantile(0), summary.steps().quantile(1)) >= 0x1p53;
                int lost = fields.size() + wide.indexOf(field);
                if (wide.contains(field) ? found.columns().get(lost).count() > 0 : huge && Sql.isWhole(field.type())) {
                    warn.accept(
                            field.name()
                                    + " holds values with more digits than a double has. They are ranked and moved as the nearest doubles.");
                }
            }
        }
        return new Summaries.Found(found.rows(), found.columns().subList(0, fields.size()));
    }
}
