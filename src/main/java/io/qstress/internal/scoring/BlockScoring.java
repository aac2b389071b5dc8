package io.qstress.internal.scoring;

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
import io.qstress.internal.spark.Sql;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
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
     * @param columnOf for each mover, the place of its column among the moved ones
     * @param movedBy for each feature, the same, or -1
     */
    private record Shape(
            Engine engine,
            RowBatch.Layout layout,
            int carried,
            int firstMoved,
            Mover[] movers,
            int[] columnOf,
            int[] movedBy,
            int variants,
            double threshold,
            boolean many)
            implements Serializable {}

    private final Iterator<Row> rows;
    private final Shape shape;
    private final Engine.Session session;

    // The block's entries: a row's baseline, and then the variants that change it.
    private final List<Row> block = new ArrayList<>();
    private final int[] rowOf;
    private final int[] variantOf;
    private int entries;

    /** By moved column and entry: the new value, or NaN where it stays. */
    private final double[][] images;

    private Predictions scored = new Predictions(new double[0]);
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
        rowOf = new int[variantOf.length];
        images = new double[1 + IntStream.of(shape.columnOf()).max().orElse(-1)][variantOf.length];
        places = new int[shape.variants()];
    }

    /** Whether a task can make every moved feature by itself. An expression of a moved column needs Spark. */
    static boolean suits(BoundModel model, Rewrite rewrite) {
        return model.adapter() instanceof EngineAdapter adapter
                && adapter.typeSensitive().stream().noneMatch(rewrite::moves)
                && rewrite.numeric(adapter.reads()).isPresent();
    }

    static JavaRDD<Row> score(BoundModel model, Rewrite rewrite, List<Column> carried) {
        EngineAdapter adapter = (EngineAdapter) model.adapter();
        List<Column> columns = new ArrayList<>(carried);
        RowBatch.Layout layout = RowBatch.Layout.append(adapter.features(), columns);
        int firstMoved = columns.size();
        List<RowMove.Numeric> moves = rewrite.numeric(adapter.uses()).orElseThrow();
        List<String> moved =
                moves.stream().map(move -> move.mover().column()).distinct().toList();
        moves.forEach(move -> columns.addAll(List.of(move.ranked(), move.tieBreak())));
        Shape shape = new Shape(
                adapter.engine(),
                layout,
                carried.size(),
                firstMoved,
                moves.stream().map(RowMove.Numeric::mover).toArray(Mover[]::new),
                moves.stream()
                        .mapToInt(move -> moved.indexOf(move.mover().column()))
                        .toArray(),
                adapter.features().stream()
                        .mapToInt(feature -> feature.plain()
                                ? moved.indexOf(feature.reads().get(0).name())
                                : -1)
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
        return at < entries || waiting != null || rows.hasNext();
    }

    @Override
    public Row next() {
        if (at == entries) {
            scoreBlock();
        }
        Row row = block.get(rowOf[at]);
        byte[] packed = new byte[ScoredRow.STRIDE * shape.variants()];
        String[] classes = shape.many() ? new String[shape.variants()] : null;
        do {
            int variant = variantOf[at];
            ScoredRow.put(packed, variant, scored.scores()[at], scored.positive()[at], shape.threshold());
            if (variant == 0) {
                ScoredRow.spreadBaseline(packed);
            }
            if (classes != null) {
                Arrays.fill(classes, variant, variant == 0 ? classes.length : variant + 1, scored.predicted(at));
            }
        } while (++at < entries && variantOf[at] != 0);
        return ScoredRow.of(packed, classes, row, shape.carried());
    }

    /** A block is one batch, unless a single row has more entries than that. */
    private void scoreBlock() {
        int size = shape.engine().batchSize();
        block.clear();
        entries = 0;
        at = 0;
        for (double[] column : images) {
            Arrays.fill(column, Double.NaN);
        }
        while (waiting != null || rows.hasNext()) {
            Row row = waiting != null ? waiting : move(rows.next());
            waiting = row;
            if (entries > 0 && entries + waitingEntries > size) {
                break;
            }
            enter(row);
            waiting = null;
        }
        List<Predictions> parts = new ArrayList<>();
        for (int from = 0; from < entries; from += size) {
            parts.add(session.score(batch(from, Math.min(entries, from + size))));
        }
        scored = Predictions.join(parts);
    }

    private RowBatch batch(int from, int to) {
        double[] @Nullable [] moved = new double[shape.movedBy().length][];
        Arrays.setAll(
                moved, f -> shape.movedBy()[f] < 0 ? null : Arrays.copyOfRange(images[shape.movedBy()[f]], from, to));
        return new RowBatch(shape.layout(), block, Arrays.copyOfRange(rowOf, from, to), moved);
    }

    /** Leaves the row's images in the movers, and numbers the variants that change it. */
    private Row move(Row row) {
        Arrays.fill(places, 0);
        for (int m = 0; m < shape.movers().length; m++) {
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
        int first = entries;
        for (int v = 0; v < places.length; v++) {
            if (v == 0 || places[v] > 0) {
                variantOf[entries] = v;
                rowOf[entries++] = block.size();
            }
        }
        block.add(row);
        for (int m = 0; m < shape.movers().length; m++) {
            Mover mover = shape.movers()[m];
            double[] column = images[shape.columnOf()[m]];
            for (int v = mover.first(); v <= mover.last(); v++) {
                double image = mover.image(v);
                if (!Double.isNaN(image)) {
                    column[first + places[v]] = image;
                }
            }
        }
    }
}
