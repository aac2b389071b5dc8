package io.qstress.internal.move.weight;

import io.qstress.internal.marginal.Summary;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.ColumnRules;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.tilt.Cells;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A column that is cut into cells, each of which can get a factor of its own.
 *
 * @param before each cell's share of the table's weight
 */
public record CellColumn(ColumnRules ruleSet, Summary summary, Cells cells, double[] before) {
    /** A smaller gain of share is rounding. */
    private static final double LEAST_GAIN = 1e-9;

    public String name() {
        return ruleSet.encoding().column();
    }

    boolean numeric() {
        return ruleSet.encoding().kind() == ColumnEncoding.Kind.VALUE;
    }

    /** What a reader calls a cell. */
    public String nameOf(int cell) {
        List<String> categories = ruleSet.encoding().categories();
        return cell == cells.missing()
                ? "(missing)"
                : numeric()
                        ? cells.range(cell, cell)
                        : cell < categories.size() ? categories.get(cell) : "(a new category)";
    }

    /** The relative entropy of some shares of the cells from those that they had. */
    public double kl(double[] after) {
        return Math.max(
                0, Numbers.sum(after.length, c -> after[c] > 0 ? after[c] * Math.log(after[c] / before[c]) : 0));
    }

    /** The cell, or the run of a numeric column's cells, that gains most: "more rows with income up to 21 (45%, from 30%)". Empty where none gains. */
    public String inWords(double[] after) {
        int[] best = {0, 0};
        double most = LEAST_GAIN;
        for (int first = 0; first < after.length; first++) {
            int end = numeric() && first < cells.missing() ? cells.missing() : first + 1;
            for (int last = first; last < end; last++) {
                double gain = share(after, first, last) - share(before, first, last);
                if (gain > most + 1e-12) {
                    most = gain;
                    best = new int[] {first, last};
                }
            }
        }
        if (most == LEAST_GAIN) {
            return "";
        }
        double now = share(after, best[0], best[1]);
        double was = share(before, best[0], best[1]);
        String range = numeric() && best[0] < cells.missing() ? range(best[0], best[1]) : "";
        String which = best[0] == cells.missing()
                ? "no " + name()
                : !numeric()
                        ? name() + " = " + Names.excerpt(nameOf(best[0]))
                        : range.isEmpty() ? "a value of " + name() : name() + " " + range;
        return "more rows with " + which + " (" + Numbers.percent(now) + ", from " + Numbers.percent(was) + ")";
    }

    /** A run of cells in words. The empty cells at its ends play no part, and an end beyond which no row lies is not told. */
    private String range(int first, int last) {
        int[] filled = IntStream.rangeClosed(first, last)
                .filter(cell -> before[cell] > 0)
                .toArray();
        int top = cells.missing() - 1;
        if (filled.length == 1) {
            return cells.range(filled[0], filled[0]);
        }
        return cells.range(
                share(before, 0, first - 1) > 0 ? filled[0] : 0,
                share(before, last + 1, top) > 0 ? filled[filled.length - 1] : top);
    }

    private static double share(double[] shares, int first, int last) {
        return Arrays.stream(shares, first, last + 1).sum();
    }
}
