package io.qstress.internal.model.engine;

import io.qstress.api.Batch;
import io.qstress.api.InvalidJobException;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.block.Images;
import io.qstress.internal.block.Vector;
import io.qstress.internal.model.Feature;
import io.qstress.internal.text.Lists;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** The features of some rows, as an engine gets them. A row may stand in it several times, each time in another variant. */
public final class RowBatch implements Batch {
    /**
     * Where each feature stands among the fetched values.
     *
     * @param numbers the place of its number, or -1
     * @param texts the place of its text, or of its number where it has no text of its own
     */
    public record Layout(List<String> names, int[] numbers, int[] texts) implements Serializable {
        public static Layout of(List<Feature> features, Fetch fetch) {
            int[] numbers = new int[features.size()];
            int[] texts = new int[features.size()];
            for (int f = 0; f < numbers.length; f++) {
                Feature feature = features.get(f);
                numbers[f] = feature.number() == null ? -1 : fetch.place(feature.number());
                texts[f] = feature.text() == null ? numbers[f] : fetch.place(feature.text());
            }
            return new Layout(Lists.map(features, Feature::name), numbers, texts);
        }

        /** Some Spark rows, cut into batches of at most {@code size}. */
        public List<RowBatch> batches(List<Row> rows, int size) {
            List<RowBatch> batches = new ArrayList<>();
            for (int from = 0; from < rows.size(); from += size) {
                batches.add(new RowBatch(this, rows.subList(from, Math.min(rows.size(), from + size))));
            }
            return batches;
        }
    }

    private final Layout layout;
    private final IntFunction<Vector> untouched;
    private final Map<Integer, Images> moved;
    private final int[] rowOf;
    private final int[] variantOf;

    /**
     * @param untouched the fetched values, by their places
     * @param moved the images of the values that move, by the same places
     * @param rowOf for each of the batch's entries, its row, in rising order
     */
    RowBatch(Layout layout, IntFunction<Vector> untouched, Map<Integer, Images> moved, int[] rowOf, int[] variantOf) {
        this.layout = layout;
        this.untouched = untouched;
        this.moved = moved;
        this.rowOf = rowOf;
        this.variantOf = variantOf;
    }

    /** A batch that holds each of these Spark rows once, unmoved. */
    public RowBatch(Layout layout, List<Row> rows) {
        this.layout = layout;
        untouched = place -> column(rows, place);
        moved = Map.of();
        rowOf = IntStream.range(0, rows.size()).toArray();
        variantOf = new int[rows.size()];
    }

    private static Vector column(List<Row> rows, int place) {
        Vector values = new Vector(Vector.Kind.OBJECT, rows.size());
        IntStream.range(0, rows.size()).forEach(i -> values.set(i, rows.get(i).get(place)));
        return values;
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
        int place = layout.numbers()[feature];
        if (place < 0) {
            throw new InvalidJobException(
                    "Cannot give the model " + layout.names().get(feature)
                            + " as numbers: it is text. Read it with texts(), or encode it in model.features.");
        }
        Images images = moved.containsKey(place) ? moved.get(place) : Images.still(untouched.apply(place));
        double[] numbers = new double[rowOf.length];
        for (int i = 0; i < numbers.length; i++) {
            numbers[i] = images.in(variantOf[i]).number(rowOf[i]);
        }
        return numbers;
    }

    /** A feature as {@link Vector#whole} gives it. */
    public long[] wholes(int feature) {
        IntFunction<Vector> source = source(layout.numbers()[feature]);
        return IntStream.range(0, rowOf.length)
                .mapToLong(i -> source.apply(i).whole(rowOf[i]))
                .toArray();
    }

    @Override
    public @Nullable String[] texts(int feature) {
        IntFunction<Vector> source = source(layout.texts()[feature]);
        @Nullable String[] texts = new String[rowOf.length];
        for (int i = 0; i < texts.length; i++) {
            Vector values = source.apply(i);
            boolean repeated = i > 0 && rowOf[i] == rowOf[i - 1] && values.equals(source.apply(i - 1));
            texts[i] = repeated ? texts[i - 1] : values.text(rowOf[i]);
        }
        return texts;
    }

    /** For each entry, the vector that holds its value. A value that stays keeps its own type, and so its digits and spelling. */
    private IntFunction<Vector> source(int place) {
        Vector own = untouched.apply(place);
        Images images = moved.get(place);
        return i -> images == null || images.in(variantOf[i]).same(rowOf[i], images.baseline())
                ? own
                : images.in(variantOf[i]);
    }
}
