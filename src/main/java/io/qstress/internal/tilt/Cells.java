package io.qstress.internal.tilt;

import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.DoubleStream;

/** The cells of one encoded column: a cell up to and including each edge, one above them all, and last one for the missing values. */
public final class Cells implements Serializable {
    public final double[] edges;

    public Cells(double[] edges) {
        this.edges = edges;
    }

    /** The bins between a column's distinct deciles. A decile that alone holds a tenth of the rows has a bin of its own. */
    public static Cells ofDeciles(TableMarginal column) {
        return new Cells(RankTerms.DECILES.stream()
                .mapToDouble(level -> column.quantile(level) + 0.0)
                .distinct()
                .flatMap(decile -> column.mass(decile) + 1e-9 >= 0.1
                        ? DoubleStream.of(Math.nextDown(decile), decile)
                        : DoubleStream.of(decile))
                .distinct()
                .toArray());
    }

    /** A cell for each of so many categories, in a column that holds a row's place among them. The cell above them takes any new category. */
    public static Cells ofCategories(int count) {
        return new Cells(Numbers.array(count, place -> place));
    }

    public int size() {
        return edges.length + 2;
    }

    public int missing() {
        return edges.length + 1;
    }

    public int of(double value) {
        return Double.isFinite(value) ? edgesBelow(edges, value) : missing();
    }

    /** The cells of the first values. */
    public short[] of(double[] values, int size) {
        short[] cells = new short[size];
        for (int i = 0; i < size; i++) {
            cells[i] = (short) of(values[i]);
        }
        return cells;
    }

    /** These cells' shares, from the shares of some cells that have all these edges and others. */
    public double[] fold(Cells finer, double[] fine) {
        double[] shares = new double[size()];
        for (int bin = 0; bin < fine.length; bin++) {
            shares[bin < finer.edges.length ? of(finer.edges[bin]) : size() - (fine.length - bin)] += fine[bin];
        }
        return shares;
    }

    /** These cells, cut at some more edges. */
    public Cells cutAt(double... more) {
        return new Cells(DoubleStream.concat(Arrays.stream(edges), Arrays.stream(more))
                .sorted()
                .distinct()
                .toArray());
    }

    /** How many of some rising edges lie below a finite value. The sign of a difference takes the place of a branch, which the processor would often guess wrong. */
    static int edgesBelow(double[] edges, double value) {
        int count = 0;
        for (int left = edges.length; left > 0; left /= 2) {
            int step = (left + 1) / 2;
            count += step & (int) (Double.doubleToRawLongBits(edges[count + step - 1] - value + 0.0) >> 63);
        }
        return count;
    }

    /** The numbers in a run of cells, in words: "above 14 and up to 21". */
    public String range(int first, int last) {
        boolean fromTie = first > 0 && isFence(first - 1);
        if (fromTie && first == last) {
            return "at " + Numbers.brief(edges[first]);
        }
        String from = first == 0
                ? ""
                : fromTie ? "at least " + Numbers.brief(edges[first]) : "above " + Numbers.brief(edges[first - 1]);
        String to = last == edges.length
                ? ""
                : isFence(last) ? "below " + Numbers.brief(edges[last + 1]) : "up to " + Numbers.brief(edges[last]);
        return from + (from.isEmpty() || to.isEmpty() ? "" : " and ") + to;
    }

    /** Whether an edge only parts a tied value from those below it. */
    public boolean isFence(int edge) {
        return edge + 1 < edges.length && Math.nextUp(edges[edge]) == edges[edge + 1];
    }
}
