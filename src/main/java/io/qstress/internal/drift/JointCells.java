package io.qstress.internal.drift;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Joins the columns of some sets two by two, so that one look-up serves both. A set keeps the pairs of the set before it, and neighbours mostly differ in
 * one column, so a block has few pairs to work out.
 */
final class JointCells {
    /** More joint cells would crowd the processor's cache. */
    private static final int MOST_CELLS = 256;

    /**
     * One or two columns, by their places in a kept block.
     *
     * @param stride the number of the second column's cells
     */
    private record Pair(int first, int second, int stride) {
        static Pair alone(int column) {
            return new Pair(column, column, 1);
        }

        boolean isJoint() {
            return first != second;
        }
    }

    private final List<CellFactors> sets;
    private final List<Pair> pairs = new ArrayList<>();
    private final List<CellFactors> joined = new ArrayList<>();
    private short[][] cells = {};

    JointCells(List<CellFactors> sets) {
        this.sets = sets;
        Map<Pair, Integer> places = new LinkedHashMap<>();
        List<Pair> last = List.of();
        for (CellFactors set : sets) {
            last = pair(set, last);
            last.forEach(pair -> places.putIfAbsent(pair, places.size()));
            joined.add(new CellFactors(
                    last.stream()
                            .mapToInt(pair -> requireNonNull(places.get(pair)))
                            .toArray(),
                    last.stream().map(pair -> factors(set, pair)).toArray(double[][]::new)));
        }
        pairs.addAll(places.keySet());
    }

    private static List<Pair> pair(CellFactors set, List<Pair> last) {
        List<Integer> free =
                new ArrayList<>(Arrays.stream(set.columns()).boxed().toList());
        List<Pair> found = new ArrayList<>(
                Lists.filter(last, pair -> pair.isJoint() && free.containsAll(List.of(pair.first, pair.second))));
        found.forEach(pair -> free.removeAll(List.of(pair.first, pair.second)));
        while (!free.isEmpty()) {
            int first = free.remove(0);
            int stride = free.isEmpty() ? MOST_CELLS + 1 : set.of(free.get(0)).length;
            found.add(
                    set.of(first).length * stride > MOST_CELLS
                            ? Pair.alone(first)
                            : new Pair(first, free.remove(0), stride));
        }
        return found;
    }

    private static double[] factors(CellFactors set, Pair pair) {
        double[] first = set.of(pair.first);
        double[] second = pair.isJoint() ? set.of(pair.second) : new double[] {1};
        return Numbers.array(
                first.length * pair.stride, cell -> first[cell / pair.stride] * second[cell % pair.stride]);
    }

    /** Each set's factors for its joint cells. */
    List<CellFactors> joined() {
        return joined;
    }

    /** Each row's joint cells, in arrays that the next call overwrites. */
    short[][] of(short[][] columns, int rows) {
        if (cells.length == 0 || cells[0].length < rows) {
            cells = new short[pairs.size()][rows];
        }
        for (int p = 0; p < cells.length; p++) {
            Pair pair = pairs.get(p);
            short[] first = columns[pair.first];
            short[] second = columns[pair.second];
            short[] joint = cells[p];
            int stride = pair.isJoint() ? pair.stride : 0;
            for (int i = 0; i < rows; i++) {
                joint[i] = (short) (first[i] * stride + second[i]);
            }
        }
        return cells;
    }

    /** Takes the weights in a set's joint cells, and gives those in the cells of each of its own columns. */
    double[][] split(int place, double[][] weights) {
        CellFactors set = sets.get(place);
        CellFactors sums = new CellFactors(set.columns(), set.zeros());
        for (int k = 0; k < weights.length; k++) {
            Pair pair = pairs.get(joined.get(place).columns()[k]);
            double[] first = sums.of(pair.first);
            double[] second = pair.isJoint() ? sums.of(pair.second) : new double[1];
            for (int cell = 0; cell < weights[k].length; cell++) {
                first[cell / pair.stride] += weights[k][cell];
                second[cell % pair.stride] += weights[k][cell];
            }
        }
        return sums.factors();
    }
}
