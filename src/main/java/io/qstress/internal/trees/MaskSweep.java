package io.qstress.internal.trees;

import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Adds up small trees through their {@link LeafMasks}, with no walk down any tree. A margin is the exact sum of its leaves, which
 * differs from the library's by the library's rounding.
 *
 * <p>A <i>run</i> is some successive cases that differ in one column alone, as the θ of one move do. The other columns' masks are joined
 * once for a run, or once for many runs that share them. Then the run's column is swept from the row's least bin to its greatest, which
 * touches only the trees that have a threshold in between. Each case reads its sum off that sweep.
 */
final class MaskSweep implements Walk {
    /** @param leader the case whose sum is worked out from all its masks: the run's first or else, where the run differs in its column alone from the last such case or from case 0, that one */
    private record Run(int from, int to, int column, int leader) {
        boolean leads() {
            return leader == from;
        }
    }

    /** One thing to do for a row: join some columns' masks to those of a level, and then sweep a run, if it is not -1. */
    private record Task(int level, long[][][] masks, int[][] bins, int run) {}

    private final BinnedRows binned;
    private final List<LeafMasks> blocks;
    private final double quantum;
    private final Run[] runs;
    private final List<List<Task>> tasks = new ArrayList<>();

    /** The masks that are joined so far, at each depth of the halving of the runs. Level 0 rules nothing out. */
    private final long[][] levels;

    /** By row and case, the bin of the run's column. */
    private final int[] swept;

    /** By run and row. */
    private final int[][] least;

    private final int[][] greatest;

    /** By row and case. */
    private final long[] totals;

    private final long[] growth;

    /** By case, the present row's sum over the present block of trees. Only the leading cases have one. */
    private final long[] leadingSums;

    private final int[] differing;

    MaskSweep(Forest forest, BinnedRows binned, int room) {
        this.binned = binned;
        blocks = forest.masks();
        quantum = LeafMasks.quantum(forest);
        runs = runs(binned);
        for (LeafMasks block : blocks) {
            List<Task> own = new ArrayList<>();
            plan(block, 0, runs.length, Lists.indexes(forest.cuts.length, block::reads), 0, own);
            tasks.add(own);
        }
        int depth =
                tasks.stream().flatMap(List::stream).mapToInt(Task::level).max().orElseThrow();
        levels = new long[depth + 2]
                [blocks.stream().mapToInt(LeafMasks::words).max().orElseThrow()];
        Arrays.fill(levels[0], -1L);
        leadingSums = new long[binned.cases()];
        differing = new int[levels[0].length];
        swept = new int[room * binned.cases()];
        totals = new long[swept.length];
        least = new int[runs.length][room];
        greatest = new int[runs.length][room];
        growth = new long
                [1
                        + blocks.stream()
                                .flatMap(block -> Stream.of(block.columns()))
                                .mapToInt(column -> column.changes().length / 3)
                                .max()
                                .orElseThrow()];
    }

    private static Run[] runs(BinnedRows binned) {
        int[][] imageOf = binned.imageOf();
        List<Run> runs = new ArrayList<>();
        int lastLeader = 0;
        for (int from = 0;
                from < binned.cases();
                from = runs.get(runs.size() - 1).to()) {
            int first = from;
            int to = from + 1;
            int column = -1;
            for (; to < binned.cases(); to++) {
                int next = to;
                int[] differing = Lists.indexes(imageOf.length, c -> imageOf[c][next] != imageOf[c][first]);
                if (differing.length > 1 || (differing.length == 1 && column >= 0 && differing[0] != column)) {
                    break;
                }
                column = differing.length == 1 ? differing[0] : column;
            }
            int swept = Math.max(0, column);
            int leader = IntStream.of(lastLeader, 0)
                    .filter(known -> IntStream.range(0, imageOf.length)
                            .allMatch(c -> c == swept || imageOf[c][first] == imageOf[c][known]))
                    .findFirst()
                    .orElse(from);
            lastLeader = leader == from ? from : lastLeader;
            runs.add(new Run(from, to, swept, leader));
        }
        return runs.toArray(Run[]::new);
    }

    /** Joins the open columns that some runs share, and leaves the others to each half of those runs. */
    private void plan(LeafMasks block, int from, int to, int[] open, int level, List<Task> into) {
        int first = runs[from].from();
        IntPredicate isShared = column -> Arrays.stream(runs, from, to)
                .allMatch(run -> run.column() != column
                        && binned.imageOf()[column][run.from()] == binned.imageOf()[column][first]);
        int[] shared = Arrays.stream(open).filter(isShared).toArray();
        long[][][] masks = Arrays.stream(shared)
                .mapToObj(column -> block.columns()[column].masks())
                .toArray(long[][][]::new);
        int[][] bins = Arrays.stream(shared)
                .mapToObj(column -> binned.in(column, first))
                .toArray(int[][]::new);
        into.add(new Task(level, masks, bins, to - from == 1 ? from : -1));
        if (to - from > 1) {
            int[] rest = Arrays.stream(open).filter(isShared.negate()).toArray();
            int below = shared.length == 0 ? level : level + 1;
            plan(block, from, (from + to) / 2, rest, below, into);
            plan(block, (from + to) / 2, to, rest, below, into);
        }
    }

    @Override
    public void add(int rows, double[][][] margins) {
        int cases = binned.cases();
        for (int r = 0; r < runs.length; r++) {
            survey(r, rows);
        }
        for (int b = 0; b < blocks.size(); b++) {
            LeafMasks block = blocks.get(b);
            if (b == 0 || blocks.get(b - 1).output() != block.output()) {
                Arrays.fill(totals, 0, rows * cases, 0);
            }
            for (int row = 0; row < rows; row++) {
                addRow(block, tasks.get(b), row);
            }
            for (int c = 0;
                    c < cases && (b + 1 == blocks.size() || blocks.get(b + 1).output() != block.output());
                    c++) {
                double[] own = margins[c][block.output()];
                for (int row = 0; row < rows; row++) {
                    own[row] += (double) totals[row * cases + c] * quantum;
                }
            }
        }
    }

    /** Lays a run's bins out by row, and notes each row's range. */
    private void survey(int r, int rows) {
        Run run = runs[r];
        int cases = binned.cases();
        int[] low = least[r];
        int[] high = greatest[r];
        int[] anchor = anchor(run);
        System.arraycopy(anchor, 0, low, 0, rows);
        System.arraycopy(anchor, 0, high, 0, rows);
        for (int c = run.from(); c < run.to(); c++) {
            int[] bins = binned.in(run.column(), c);
            for (int row = 0; row < rows; row++) {
                swept[row * cases + c] = bins[row];
                low[row] = Math.min(low[row], bins[row]);
                high[row] = Math.max(high[row], bins[row]);
            }
        }
    }

    /** The bins at which a run's sum is known or is worked out, and from which its sweep gives the other sums. */
    private int[] anchor(Run run) {
        return binned.in(run.column(), run.leader());
    }

    private void addRow(LeafMasks block, List<Task> own, int row) {
        for (Task task : own) {
            long[] joined = join(task, row, block.words());
            if (task.run() >= 0) {
                sweep(block, joined, task.run(), row);
            }
        }
    }

    /** Joins four columns at a time. Where fewer are left, the last stands in for the others. */
    private long[] join(Task task, int row, int words) {
        long[] from = levels[task.level()];
        long[] to = levels[task.level() + 1];
        int count = task.masks().length;
        for (int c = 0; c < count; c += 4) {
            and(
                    from,
                    masks(task, c, row),
                    masks(task, c + 1, row),
                    masks(task, c + 2, row),
                    masks(task, c + 3, row),
                    to,
                    words);
            from = to;
        }
        return from;
    }

    private static long[] masks(Task task, int place, int row) {
        int own = Math.min(place, task.masks().length - 1);
        return task.masks()[own][task.bins()[own][row]];
    }

    private static void and(long[] from, long[] a, long[] b, long[] c, long[] d, long[] to, int words) {
        for (int t = 0; t < words; t++) {
            to[t] = from[t] & a[t] & b[t] & c[t] & d[t];
        }
    }

    private void sweep(LeafMasks block, long[] others, int r, int row) {
        Run run = runs[r];
        LeafMasks.OfColumn column = block.columns()[run.column()];
        int[] changesTo = column.changesTo();
        int from = changesTo[least[r][row]];
        int to = changesTo[greatest[r][row]];
        int first = row * binned.cases();
        int anchor = anchor(run)[row];
        long known = run.leads() ? block.sum(others, column.masks()[anchor]) : leadingSums[run.leader()];
        leadingSums[run.leader()] = known;
        // A change costs about as much as two trees do in a sum, and four where only the differing trees are added up.
        if (4L * (to - from) > (long) (run.to() - run.from()) * block.trees()) {
            for (int at = first + run.from(); at < first + run.to(); at++) {
                totals[at] += swept[at] == anchor
                        ? known
                        : block.sumFrom(known, others, column.masks()[anchor], column.masks()[swept[at]], differing);
            }
            return;
        }
        block.sweep(others, column, from, to, growth);
        long lowest = known - growth[changesTo[anchor] - from];
        for (int at = first + run.from(); at < first + run.to(); at++) {
            totals[at] += lowest + growth[changesTo[swept[at]] - from];
        }
    }
}
