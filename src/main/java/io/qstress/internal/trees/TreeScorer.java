package io.qstress.internal.trees;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Scores rows under several cases, a tile of rows at a time. It keeps working memory, so it serves one thread. */
public final class TreeScorer {
    /** The most margins and bins of a tile. An exact walk likes many rows, for which a deep tree is fetched only once. */
    private static final int EXACT_CELLS = 1 << 19;

    private static final int SWEPT_CELLS = 1 << 17;
    private static final int LEAST_ROWS = 8;
    private static final int MOST_ROWS = 1024;

    /** Joining the masks of so many columns costs what one exact walk does. */
    private static final int COLUMNS_PER_WALK = 150;

    /**
     * What is asked of a model.
     *
     * @param column the class or output whose score is wanted, or -1 for the chosen class
     * @param offset whether one more input, after the model's own, is added to the margin
     * @param edges null where each score must be rounded as the library rounds it. Else that is needed only near a decision or one of these scores
     */
    public record Request(int column, boolean offset, double @Nullable [] edges) implements Serializable {
        public Request near(double @Nullable [] others) {
            return new Request(column, offset, others);
        }
    }

    private final Trees trees;
    private final Forest forest;
    private final Request request;
    private final int[][] imageOf;
    private final int room;
    private final BinnedRows binned;
    private final Walk walk;
    private final @Nullable Doubts doubts;
    private final double[][][] margins;
    private final double[] values;
    private final int[] classes;
    private @Nullable TreeScorer exact;

    /** {@code imageOf} says, by input and case, which of the input's images the case has. */
    public TreeScorer(Trees trees, Request request, int cases, int[][] imageOf) {
        this.trees = trees;
        this.request = request;
        this.imageOf = imageOf;
        forest = trees.forest();
        int[][] ofColumns =
                trees.columns().stream().map(column -> imageOf[column.input()]).toArray(int[][]::new);
        int[] images = Stream.of(ofColumns)
                .mapToInt(own -> 1 + Arrays.stream(own).max().orElseThrow())
                .toArray();
        int walks = (cases + ExactWalk.WIDTH - 1) / ExactWalk.WIDTH;
        double[] edges = request.edges();
        boolean swept = edges != null
                && images.length <= COLUMNS_PER_WALK * walks
                && !forest.masks().isEmpty();
        long cells = (long) cases * forest.outputs() + Arrays.stream(images).sum() / 2 + images.length;
        room = (int) Math.max(LEAST_ROWS, Math.min(MOST_ROWS, (swept ? SWEPT_CELLS : EXACT_CELLS) / cells));
        binned = new BinnedRows(
                cases,
                ofColumns,
                Arrays.stream(images).mapToObj(count -> new int[count][room]).toArray(int[][][]::new));
        walk = swept
                ? SubsetWalk.of(forest, binned).orElseGet(() -> new MaskSweep(forest, binned, room))
                : new ExactWalk(forest, binned, room);
        doubts = swept ? new Doubts(trees, requireNonNull(edges), room) : null;
        margins = new double[cases][forest.outputs()][room];
        values = new double[room];
        classes = new int[room];
    }

    /** For rows that have one case each. */
    public static TreeScorer plain(Trees trees, Request request) {
        return new TreeScorer(trees, request, 1, new int[trees.inputs().size() + (request.offset() ? 1 : 0)][1]);
    }

    /** Whether this scorer was made for these cases. */
    public boolean serves(int[][] others) {
        return Arrays.deepEquals(imageOf, others);
    }

    /**
     * Scores the first rows. A row with no finite offset gets NaN.
     *
     * @param inputs by input, image and row
     * @param scores by case and row
     * @param chosen by case and row, the place of the class that the model chooses
     */
    public void score(double[][][] inputs, int rows, double[][] scores, int[][] chosen) {
        LongStream.Builder doubtful = LongStream.builder();
        for (int from = 0; from < rows; from += room) {
            int size = Math.min(room, rows - from);
            bin(inputs, from, size);
            for (int c = 0; c < margins.length; c++) {
                start(margins[c], offsets(inputs, c), from, size);
            }
            walk.add(size, margins);
            for (int c = 0; c < margins.length; c++) {
                finish(margins[c], offsets(inputs, c), from, size);
                System.arraycopy(values, 0, scores[c], from, size);
                System.arraycopy(classes, 0, chosen[c], from, size);
                if (doubts != null) {
                    long first = (long) c * rows + from;
                    doubts.take(row -> doubtful.add(first + row));
                }
            }
        }
        long[] again = doubtful.build().toArray();
        for (int from = 0; from < again.length; from += MOST_ROWS) {
            rescore(
                    Arrays.copyOfRange(again, from, Math.min(again.length, from + MOST_ROWS)),
                    inputs,
                    rows,
                    scores,
                    chosen);
        }
    }

    private void bin(double[][][] inputs, int from, int size) {
        for (int c = 0; c < binned.bins().length; c++) {
            TreeColumn column = trees.columns().get(c);
            for (int image = 0; image < binned.bins()[c].length; image++) {
                System.arraycopy(inputs[column.input()][image], from, values, 0, size);
                column.apply(values, size);
                forest.bin(c, values, size, binned.bins()[c][image]);
            }
        }
    }

    private double @Nullable [] offsets(double[][][] inputs, int own) {
        int last = inputs.length - 1;
        return request.offset() ? inputs[last][imageOf[last][own]] : null;
    }

    private void start(double[][] own, double @Nullable [] offsets, int from, int size) {
        for (int output = 0; output < own.length; output++) {
            if (offsets != null && trees.output().offsetStarts()) {
                System.arraycopy(offsets, from, own[output], 0, size);
            } else {
                Arrays.fill(own[output], 0, size, forest.start[output]);
            }
        }
    }

    /** Turns one case's margins into the tile's {@link #values} and {@link #classes}. */
    private void finish(double[][] own, double @Nullable [] offsets, int from, int size) {
        double largest = 0;
        for (int row = 0; offsets != null && row < size; row++) {
            double offset = offsets[from + row];
            own[0][row] = !Double.isFinite(offset)
                    ? Double.NaN
                    : trees.output().offsetStarts() ? own[0][row] : own[0][row] + offset;
            largest = Double.isFinite(offset) ? Math.max(largest, Math.abs(offset)) : largest;
        }
        if (doubts != null) {
            doubts.markMargins(own, size, largest);
        }
        trees.output().apply(own, size, forest.floats, request.column(), values, classes);
        if (doubts != null) {
            doubts.markScores(own, classes, values, size, largest);
        }
    }

    /** Scores some entries again, in the library's own order. An entry is its case times the number of rows, plus its row. */
    private void rescore(long[] entries, double[][][] inputs, int rows, double[][] scores, int[][] chosen) {
        if (exact == null) {
            exact = plain(trees, request.near(null));
        }
        double[][][] gathered = new double[inputs.length][1][entries.length];
        for (int input = 0; input < inputs.length; input++) {
            for (int e = 0; e < entries.length; e++) {
                gathered[input][0][e] =
                        inputs[input][imageOf[input][(int) (entries[e] / rows)]][(int) (entries[e] % rows)];
            }
        }
        double[][] found = new double[1][entries.length];
        int[][] decided = new int[1][entries.length];
        exact.score(gathered, entries.length, found, decided);
        for (int e = 0; e < entries.length; e++) {
            scores[(int) (entries[e] / rows)][(int) (entries[e] % rows)] = found[0][e];
            chosen[(int) (entries[e] / rows)][(int) (entries[e] % rows)] = decided[0][e];
        }
    }
}
