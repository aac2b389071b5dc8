package io.qstress.internal.model;

import io.qstress.api.Batch;
import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** Rows that hold features, seen by column. */
public final class RowBatch implements Batch {
    /**
     * Where each feature stands in a row.
     *
     * @param numbers the place of its number, or -1
     * @param texts the place of its text, or of its number where it has no text of its own
     */
    public record Layout(List<String> names, int[] numbers, int[] texts) implements Serializable {
        /** Adds the features' values to a list of columns, unless it has them, and notes their places. */
        public static Layout append(List<Feature> features, List<Column> columns) {
            Map<Column, Integer> places = new HashMap<>();
            IntStream.range(0, columns.size()).forEach(c -> places.put(columns.get(c), c));
            ToIntFunction<Column> place = value -> places.computeIfAbsent(value, unused -> {
                columns.add(value);
                return columns.size() - 1;
            });
            int[] numbers = new int[features.size()];
            int[] texts = new int[features.size()];
            for (int f = 0; f < numbers.length; f++) {
                Feature feature = features.get(f);
                numbers[f] = feature.number() == null ? -1 : place.applyAsInt(feature.number());
                texts[f] = feature.text() == null ? numbers[f] : place.applyAsInt(feature.text());
            }
            return new Layout(features.stream().map(Feature::name).toList(), numbers, texts);
        }
    }

    private final Layout layout;
    private final List<Row> rows;

    public RowBatch(Layout layout, List<Row> rows) {
        this.layout = layout;
        this.rows = rows;
    }

    @Override
    public int size() {
        return rows.size();
    }

    @Override
    public List<String> features() {
        return layout.names();
    }

    @Override
    public double[] numbers(int feature) {
        int at = layout.numbers()[feature];
        if (at < 0) {
            throw new InvalidJobException(
                    "Cannot give the model " + layout.names().get(feature)
                            + " as numbers: it is text. Read it with texts(), or encode it in model.features.");
        }
        double[] numbers = new double[rows.size()];
        for (int i = 0; i < numbers.length; i++) {
            Object value = rows.get(i).get(at);
            numbers[i] = value instanceof Number number
                    ? number.doubleValue()
                    : value instanceof Boolean flag ? (flag ? 1 : 0) : Double.NaN;
        }
        return numbers;
    }

    @Override
    public @Nullable String[] texts(int feature) {
        int at = layout.texts()[feature];
        @Nullable String[] texts = new String[rows.size()];
        for (int i = 0; i < texts.length; i++) {
            Object value = rows.get(i).get(at);
            if (i > 0 && value != null && value.equals(rows.get(i - 1).get(at))) {
                texts[i] = texts[i - 1];
            } else if (value != null) {
                texts[i] = value instanceof Double number
                        ? Numbers.exact(number)
                        : value instanceof BigDecimal decimal ? decimal.toPlainString() : value.toString();
            }
        }
        return texts;
    }
}
