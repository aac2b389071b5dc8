package io.qstress.internal.formula;

import static java.util.Objects.requireNonNull;

import io.qstress.api.ModelFailedException;
import io.qstress.internal.block.Vector;
import io.qstress.internal.text.Lists;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Runs a formula's steps over a block, a tile of rows at a time, so that the steps' values stay in the processor's cache. */
public final class Evaluator {
    static final int TILE_ROWS = 512;

    /** A bound on rows times steps. Each step has at most two tiles, of about ten bytes a row. */
    private static final int CELLS = 1_200_000;

    private final String excerpt;
    private final Step[] steps;
    private final int[][] arguments;
    private final int[] everyStep;
    private final int tileRows;
    private final @Nullable Approximation approximation;
    private final @Nullable Evaluator exact;

    /** By step: its values in the baseline, where it writes in a later case, and which of the two is in force. */
    private final Tile[] baseline;

    private final Tile[] moved;
    private final Tile[] current;

    Evaluator(String excerpt, List<Step> list, @Nullable Approximation approximation, int mostRows) {
        this.excerpt = excerpt;
        this.approximation = approximation;
        exact = approximation == null ? null : new Evaluator(excerpt, list, null, 1);
        steps = list.toArray(Step[]::new);
        arguments = list.stream()
                .map(step -> step.arguments().stream().mapToInt(place -> place).toArray())
                .toArray(int[][]::new);
        everyStep = Lists.indexes(steps.length, s -> steps[s].op() != Op.LITERAL);
        tileRows = Math.max(1, Math.min(mostRows, CELLS / steps.length));
        baseline = list.stream().map(step -> new Tile(step, tileRows)).toArray(Tile[]::new);
        current = baseline.clone();
        moved = baseline.clone();
        shareTiles();
    }

    /** In a later case, a step takes over the tile of a step that nothing reads any more. */
    private void shareTiles() {
        int[] lastReader = new int[steps.length];
        Arrays.stream(everyStep).forEach(s -> Arrays.stream(arguments[s]).forEach(read -> lastReader[read] = s));
        Map<Vector.Kind, Deque<Tile>> free = new EnumMap<>(Vector.Kind.class);
        for (int s : everyStep) {
            Tile tile = free.computeIfAbsent(steps[s].kind(), kind -> new ArrayDeque<>())
                    .poll();
            moved[s] = tile != null ? tile : new Tile(steps[s], tileRows);
            Arrays.stream(arguments[s])
                    .distinct()
                    .filter(read -> lastReader[read] == s && steps[read].op() != Op.LITERAL)
                    .forEach(
                            read -> requireNonNull(free.get(steps[read].kind())).push(moved[read]));
        }
    }

    /**
     * Writes the first rows of each case's result.
     *
     * @param cases the inputs of each case, the baseline first. An input that did not move is the same object as in the
     *     baseline, and a step that reads only such inputs is not computed again
     * @throws ModelFailedException where Spark, in ANSI mode, would raise an error
     */
    public void evaluate(Vector[] operands, Vector[][] cases, Vector[] results, int rows) {
        int[][] due = new int[cases.length][];
        for (int c = 0; c < cases.length; c++) {
            due[c] = c == 0 ? everyStep : movedSteps(cases[0], cases[c]);
            Arrays.fill(results[c].missing, false);
            results[c].anyMissing = false;
        }
        for (int from = 0; from < rows; from += tileRows) {
            int count = Math.min(tileRows, rows - from);
            for (int c = 0; c < cases.length; c++) {
                Vector values = run(due[c], c == 0 ? baseline : moved, operands, cases[c], from, count);
                results[c].copy(values, 0, from, count);
                if (approximation != null && exact != null) {
                    for (int i = approximation.nextDoubt(values, 0, count);
                            i < count;
                            i = approximation.nextDoubt(values, i + 1, count)) {
                        results[c].copy(
                                exact.run(everyStep, exact.baseline, operands, cases[c], from + i, 1), 0, from + i, 1);
                    }
                }
            }
        }
    }

    private int[] movedSteps(Vector[] before, Vector[] after) {
        boolean[] moves = new boolean[steps.length];
        for (int s : everyStep) {
            moves[s] = steps[s].op() == Op.INPUT && before[source(s)] != after[source(s)];
            for (int read : arguments[s]) {
                moves[s] |= moves[read];
            }
        }
        return Arrays.stream(everyStep).filter(s -> moves[s]).toArray();
    }

    private int source(int step) {
        return (Integer) requireNonNull(steps[step].value());
    }

    private Vector run(int[] due, Tile[] tiles, Vector[] operands, Vector[] inputs, int from, int rows) {
        for (int s : due) {
            Tile tile = tiles[s];
            current[s] = tile;
            int[] read = arguments[s];
            if (read.length == 0) {
                tile.load((steps[s].op() == Op.INPUT ? inputs : operands)[source(s)], from, rows);
            } else {
                boolean fast = approximation != null && approximation.isFast(s);
                Tile next = current[read[Math.min(1, read.length - 1)]];
                tile.compute(steps[s], fast, current[read[0]], next, current[read[read.length - 1]], rows);
            }
        }
        Tile result = current[steps.length - 1];
        for (int s : due) {
            current[s] = baseline[s];
        }
        String fault = result.firstFault(rows);
        if (fault != null) {
            throw new ModelFailedException("Cannot compute " + excerpt + ": " + fault, null);
        }
        return result.values;
    }
}
