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
    private final int[] rowOf;
    private final double[] @Nullable [] images;

    /** Each row once, as it is. */
    public RowBatch(Layout layout, List<Row> rows) {
        this(
                layout,
                rows,
                IntStream.range(0, rows.size()).toArray(),
                new double[layout.names().size()][]);
    }

    /**
     * Rows that may each stand several times, with some values moved.
     *
     * @param rowOf for each of the batch's entries, the place of its row
     * @param images by feature and entry, the new value or NaN; null for a feature that does not move
     */
    public RowBatch(Layout layout, List<Row> rows, int[] rowOf, double[] @Nullable [] images) {
        this.layout = layout;
        this.rows = rows;
        this.rowOf = rowOf;
        this.images = images;
    }

    @Override
    public int size() {
        return rowOf.length;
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
        double[] own = new double[rows.size()];
        for (int r = 0; r < own.length; r++) {
            Object value = rows.get(r).get(at);
            own[r] = value instanceof Number number
                    ? number.doubleValue()
                    : value instanceof Boolean flag ? (flag ? 1 : 0) : Double.NaN;
        }
        double[] moved = images[feature];
        double[] numbers = new double[rowOf.length];
        for (int i = 0; i < numbers.length; i++) {
            numbers[i] = moved == null || Double.isNaN(moved[i]) ? own[rowOf[i]] : moved[i];
        }
        return numbers;
    }

    /** A feature of whole numbers or booleans, with every digit. The least long stands for a missing value. */
    long[] wholes(int feature) {
        double[] moved = images[feature];
        long[] wholes = new long[rowOf.length];
        for (int i = 0; i < wholes.length; i++) {
            Object value = rows.get(rowOf[i]).get(layout.numbers()[feature]);
            wholes[i] = moved != null && !Double.isNaN(moved[i])
                    ? (long) moved[i]
                    : value instanceof Number number
                            ? number.longValue()
                            : value instanceof Boolean flag ? (flag ? 1 : 0) : Long.MIN_VALUE;
        }
        return wholes;
    }

    @Override
    public @Nullable String[] texts(int feature) {
        int at = layout.texts()[feature];
        @Nullable String[] own = new String[rows.size()];
        for (int r = 0; r < own.length; r++) {
            Object value = rows.get(r).get(at);
            if (r > 0 && value != null && value.equals(rows.get(r - 1).get(at))) {
                own[r] = own[r - 1];
            } else if (value != null) {
                own[r] = value instanceof Double number
                        ? Numbers.exact(number)
                        : value instanceof BigDecimal decimal ? decimal.toPlainString() : value.toString();
            }
        }
        double[] moved = images[feature];
        @Nullable String[] texts = new String[rowOf.length];
        for (int i = 0; i < texts.length; i++) {
            texts[i] = moved == null || Double.isNaN(moved[i]) ? own[rowOf[i]] : Numbers.exact(moved[i]);
        }
        return texts;
    }
}
