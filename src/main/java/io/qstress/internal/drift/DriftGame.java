package io.qstress.internal.drift;

import io.qstress.internal.compare.ComparedColumn;
import java.util.BitSet;
import java.util.List;

/** One way to give the earlier rows the later table's distribution in a set of columns. A set's <i>worth</i> is the metrics on those rows. */
interface DriftGame {
    /**
     * @param effectiveRows the rows on which new weights rest; NaN for a move
     * @param met whether the set's columns got their later distributions
     */
    record Worth(MetricReading.Read read, double effectiveRows, boolean met) {}

    /** The columns that can change the worth of some set. Any other contributes 0. */
    List<ComparedColumn> players();

    /** The columns that bear on the metrics, and whose later distribution this game cannot give them. */
    List<ComparedColumn> missed();

    /** The worth of each set of some of the players, in passes that the sets share. The first set is empty. */
    List<Worth> worths(List<ComparedColumn> columns, List<BitSet> sets);
}
