package io.qstress.internal.segments;

import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoredBlock;
import java.util.Arrays;
import org.apache.commons.math3.util.MathArrays;

/** One weakness's gains over all rows, in each of some segments. */
final class SegmentSums implements BlockSums<SegmentSums> {
    /** The rows of each segment, whether or not they have a gain. */
    final long[] rows;

    /** The sums of each segment's rows. */
    final double[][] whole;

    /** The sums of the rows that each segment is the first to hold, and last those of the rows that none holds. */
    final double[][] first;

    private final transient Weakness weakness;
    private final int weight;
    private final int truth;
    private final int membership;

    /** The last three are places among the pass's inputs. A row's membership has a bit for each segment that holds it. */
    SegmentSums(Weakness weakness, int segments, int weight, int truth, int membership) {
        this.weakness = weakness;
        this.weight = weight;
        this.truth = truth;
        this.membership = membership;
        rows = new long[segments];
        whole = new double[segments][GainTest.SUMS];
        first = new double[segments + 1][GainTest.SUMS];
    }

    @Override
    public void add(ScoredBlock block) {
        double[] gains = weakness.gains(block, block.input(truth));
        double[] weights = block.input(weight).numbers;
        long[] bits = block.input(membership).wholes;
        for (int i = 0; i < gains.length; i++) {
            boolean counts = !Double.isNaN(gains[i]) && weights[i] > 0;
            if (counts) {
                GainTest.add(
                        first[Math.min(rows.length, Long.numberOfTrailingZeros(bits[i]))], 0, weights[i], gains[i]);
            }
            for (long left = bits[i]; left != 0; left &= left - 1) {
                int segment = Long.numberOfTrailingZeros(left);
                rows[segment]++;
                if (counts) {
                    GainTest.add(whole[segment], 0, weights[i], gains[i]);
                }
            }
        }
    }

    @Override
    public void merge(SegmentSums other) {
        Arrays.setAll(rows, s -> rows[s] + other.rows[s]);
        Arrays.setAll(whole, s -> MathArrays.ebeAdd(whole[s], other.whole[s]));
        Arrays.setAll(first, s -> MathArrays.ebeAdd(first[s], other.first[s]));
    }
}
