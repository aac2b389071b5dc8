package io.qstress.internal.scoring;

import io.qstress.api.Batch;
import io.qstress.api.Task;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.Engine;
import io.qstress.internal.model.EngineAdapter;
import io.qstress.internal.model.Predictions;
import io.qstress.internal.model.RowBatch;
import io.qstress.internal.move.Mover;
import io.qstress.internal.move.Rewrite;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.jspecify.annotations.Nullable;

/**
 * Scores an engine that takes the moved columns as they are. A row leaves Spark's plan once, however many variants
 * there are. Each variant that changes it is one more entry of a batch, which holds only the values that differ.
 */
final class BlockScoring implements Iterator<Row> {
    /**
     * What a task needs.
     *
     * @param carried how many values at the start of a row go on beside its scores
     * @param firstMoved the place of the first moved column's ranked value, which its tie-break and the other columns'
     *     follow
     * @param movedBy for each feature, its index among the movers, or -1
     */
    private record Shape(
            Engine engine,
            RowBatch.Layout layout,
            int carried,
            int firstMoved,
            Mover[] movers,
            int[] movedBy,
            int variants,
            double threshold,
            boolean many)
            implements Serializable {}

    private final Iterator<Row> rows;
    private final Shape shape;
    private final Engine.Session session;

    // The block's entries: a row's baseline, and then the variants that change it.
    private final List<Row> entries = new ArrayList<>();
    private final int[] variantOf;

    /** By mover and entry: the new value, or NaN where it stays. */
    private final double[][] images;

    private final List<Predictions> scored = new ArrayList<>();
    private int at;

    // The row that is next to be entered, and each of its variants' place among its entries, or 0.
    private @Nullable Row waiting;
    private final int[] places;
    private int waitingEntries;

    private BlockScoring(Iterator<Row> rows, Shape shape) {
        this.rows = rows;
        this.shape = shape;
        session = shape.engine().openForTask();
        variantOf = new int[Math.max(shape.engine().batchSize(), shape.variants())];
        images = new double[shape.movers().length][variantOf.length];
        places = new int[shape.variants()];
    }

    /** Whether a task can make every moved feature by itself. An expression of a moved column needs Spark. */
    static boolean suits(BoundModel model, Rewrite rewrite) {
        return model.adapter() instanceof EngineAdapter adapter
                && adapter.typeSensitive().stream().noneMatch(rewrite::moves)
                && adapter.reads().stream()
                        .filter(rewrite::moves)
                        .allMatch(field -> rewrite.numeric(field).isPresent());
    }

    static JavaRDD<Row> score(BoundModel model, Rewrite rewrite, List<Column> carried) {
        EngineAdapter adapter = (EngineAdapter) model.adapter();
        List<Column> columns = new ArrayList<>(carried);
        RowBatch.Layout layout = RowBatch.Layout.append(adapter.features(), columns);
        int firstMoved = columns.size();
        List<Field> moved = adapter.reads().stream().filter(rewrite::moves).toList();
        List<RowMove.Numeric> moves = moved.stream()
                .map(field -> rewrite.numeric(field).orElseThrow())
                .toList();
        moves.forEach(move -> columns.addAll(List.of(move.ranked(), move.tieBreak())));
        Shape shape = new Shape(
                adapter.engine(),
                layout,
                carried.size(),
                firstMoved,
                moves.stream().map(RowMove.Numeric::mover).toArray(Mover[]::new),
                adapter.features().stream()
                        .mapToInt(feature ->
                                feature.plain() ? moved.indexOf(feature.reads().get(0)) : -1)
                        .toArray(),
                rewrite.variants().size(),
                model.threshold(),
                model.task() == Task.MULTICLASS);
        return Sql.select(rewrite.table().rows(), columns)
                .javaRDD()
                .mapPartitions(part -> new BlockScoring(part, shape));
    }

    @Override
    public boolean hasNext() {
        return at < entries.size() || waiting != null || rows.hasNext();
    }

    @Override
    public Row next() {
        if (at == entries.size()) {
            scoreBlock();
        }
        Row row = entries.get(at);
        byte[] packed = new byte[ScoredRow.STRIDE * shape.variants()];
        String[] classes = shape.many() ? new String[shape.variants()] : null;
        int size = shape.engine().batchSize();
        do {
            Predictions batch = scored.get(at / size);
            int variant = variantOf[at];
            ScoredRow.put(packed, variant, batch.scores()[at % size], batch.positive()[at % size], shape.threshold());
            if (variant == 0) {
                ScoredRow.spreadBaseline(packed);
            }
            if (classes != null) {
                Arrays.fill(classes, variant, variant == 0 ? classes.length : variant + 1, batch.predicted(at % size));
            }
        } while (++at < entries.size() && variantOf[at] != 0);
        @Nullable Object[] values = new Object[ScoredRow.PER_MODEL + shape.carried()];
        values[0] = packed;
        values[1] = classes;
        for (int c = 0; c < shape.carried(); c++) {
            values[ScoredRow.PER_MODEL + c] = row.get(c);
        }
        return RowFactory.create(values);
    }

    /** A block is one batch, unless a single row has more entries than that. */
    private void scoreBlock() {
        int size = shape.engine().batchSize();
        entries.clear();
        scored.clear();
        at = 0;
        for (double[] column : images) {
            Arrays.fill(column, Double.NaN);
        }
        while (waiting != null || rows.hasNext()) {
            Row row = waiting != null ? waiting : move(rows.next());
            waiting = row;
            if (!entries.isEmpty() && entries.size() + waitingEntries > size) {
                break;
            }
            enter(row);
            waiting = null;
        }
        for (int from = 0; from < entries.size(); from += size) {
            scored.add(session.score(new MovedBatch(
                    new RowBatch(shape.layout(), entries.subList(from, Math.min(entries.size(), from + size))), from)));
        }
    }

    /** Leaves the row's images in the movers, and numbers the variants that change it. */
    private Row move(Row row) {
        Arrays.fill(places, 0);
        for (int m = 0; m < images.length; m++) {
            int place = shape.firstMoved() + 2 * m;
            shape.movers()[m].take(
                    row.get(place) instanceof Double value ? value : Double.NaN, Hash.uniform(row.getLong(place + 1)));
            shape.movers()[m].markChanges(places);
        }
        waitingEntries = 1;
        for (int v = 1; v < places.length; v++) {
            places[v] = places[v] == 0 ? 0 : waitingEntries++;
        }
        return row;
    }

    private void enter(Row row) {
        int first = entries.size();
        for (int v = 0; v < places.length; v++) {
            if (v == 0 || places[v] > 0) {
                variantOf[entries.size()] = v;
                entries.add(row);
            }
        }
        for (int m = 0; m < images.length; m++) {
            Mover mover = shape.movers()[m];
            for (int v = mover.first(); v <= mover.last(); v++) {
                if (places[v] > 0) {
                    images[m][first + places[v]] = mover.image(v);
                }
            }
        }
    }

    /** Some of the block's entries, with the moved values in place. */
    private final class MovedBatch implements Batch {
        private final Batch untouched;
        private final int from;

        MovedBatch(Batch untouched, int from) {
            this.untouched = untouched;
            this.from = from;
        }

        @Override
        public int size() {
            return untouched.size();
        }

        @Override
        public List<String> features() {
            return untouched.features();
        }

        @Override
        public double[] numbers(int feature) {
            double[] numbers = untouched.numbers(feature);
            int m = shape.movedBy()[feature];
            for (int i = 0; m >= 0 && i < numbers.length; i++) {
                numbers[i] = Double.isNaN(images[m][from + i]) ? numbers[i] : images[m][from + i];
            }
            return numbers;
        }

        @Override
        public @Nullable String[] texts(int feature) {
            @Nullable String[] texts = untouched.texts(feature);
            int m = shape.movedBy()[feature];
            for (int i = 0; m >= 0 && i < texts.length; i++) {
                texts[i] = Double.isNaN(images[m][from + i]) ? texts[i] : Numbers.exact(images[m][from + i]);
            }
            return texts;
        }
    }
}
