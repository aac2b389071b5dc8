package io.qstress.internal.trees;

import java.io.Serializable;
import java.util.Arrays;

/**
 * How a model's margins become its scores and its decision.
 *
 * @param slope multiplies each margin before the link
 * @param divisor divides each margin before the link, as the number of trees does in an average
 * @param paired whether one margin stands for two classes, of which it scores the second
 * @param cut NaN where the class of the greatest score is chosen. Else the margins decide: the greatest of several, or one that is above this cut
 * @param offsetStarts whether an offset takes the place of the margin's start, as XGBoost's does. Else it is added last
 */
public record TreeOutput(Link link, double slope, double divisor, boolean paired, double cut, boolean offsetStarts)
        implements Serializable {
    public static TreeOutput of(Link link) {
        return new TreeOutput(link, 1, 1, false, Double.NaN, false);
    }

    public TreeOutput with(Link other) {
        return new TreeOutput(other, slope, divisor, paired, cut, offsetStarts);
    }

    public TreeOutput pairing(boolean two) {
        return new TreeOutput(link, slope, divisor, two, cut, offsetStarts);
    }

    public TreeOutput cutAt(double margin) {
        return new TreeOutput(link, slope, divisor, paired, margin, offsetStarts);
    }

    public TreeOutput dividedBy(double count) {
        return new TreeOutput(link, slope, count, paired, cut, offsetStarts);
    }

    public TreeOutput times(double factor) {
        return new TreeOutput(link, factor, divisor, paired, cut, offsetStarts);
    }

    /**
     * Scores and decides the first rows. The margins are replaced by the scores of their outputs.
     *
     * @param column the class or output whose score is wanted, or -1 for the chosen class
     */
    void apply(double[][] margins, int rows, boolean floats, int column, double[] scores, int[] chosen) {
        boolean byMargin = !Double.isNaN(cut);
        if (byMargin) {
            choose(margins, rows, cut, chosen);
        }
        for (double[] own : margins) {
            for (int i = 0; (slope != 1 || divisor != 1) && i < rows; i++) {
                own[i] = Link.rounded(own[i] * slope / divisor, floats);
            }
        }
        link.apply(margins, rows, floats);
        if (!byMargin) {
            choose(margins, rows, link == Link.MARGIN ? 0 : 0.5, chosen);
        }
        if (column >= (paired ? 1 : 0)) {
            System.arraycopy(margins[paired ? 0 : column], 0, scores, 0, rows);
            return;
        }
        for (int i = 0; i < rows; i++) {
            int own = column < 0 ? chosen[i] : column;
            double score = margins[paired ? 0 : own][i];
            scores[i] = !paired || own == 1 ? score : link == Link.MARGIN ? -score : Link.rounded(1 - score, floats);
        }
    }

    private void choose(double[][] values, int rows, double between, int[] chosen) {
        if (paired) {
            double[] own = values[0];
            for (int i = 0; i < rows; i++) {
                chosen[i] = (int) (Double.doubleToRawLongBits(between - own[i]) >>> 63);
            }
            return;
        }
        Arrays.fill(chosen, 0, rows, 0);
        for (int k = 1; k < values.length; k++) {
            for (int i = 0; i < rows; i++) {
                chosen[i] = values[k][i] > values[chosen[i]][i] ? k : chosen[i];
            }
        }
    }

    /** The margin at which a pair's decision changes, but for rounding. */
    double turningMargin() {
        return !Double.isNaN(cut) ? cut : link == Link.IDENTITY ? 0.5 * divisor / slope : 0;
    }

    /** A bound on how far a score moves if the margins are off by an error, in a library that rounds by a unit. */
    double slack(double score, double error, double unit) {
        double own = error * Math.abs(slope) / divisor;
        return link.steepness(score) * own
                + own * own
                + 8 * unit * (Math.abs(score) + (paired ? 1 : 0))
                + Float.MIN_NORMAL;
    }
}
