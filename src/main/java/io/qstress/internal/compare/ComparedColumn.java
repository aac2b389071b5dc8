package io.qstress.internal.compare;

import io.qstress.api.DriftResults;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.metric.Stability;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.weight.CellColumn;
import io.qstress.internal.results.DriftRecords;
import io.qstress.internal.spark.Field;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.MathArrays;
import org.jspecify.annotations.Nullable;

/**
 * One column in both tables.
 *
 * @param earlier its cells, with the input's summary and shares
 * @param after each cell's share of the later table's weight
 * @param beyond the later table's share that lies outside the range of the input's numbers
 * @param later the summary of the later table's values, where that was made
 */
public record ComparedColumn(
        Field field,
        CellColumn earlier,
        double[] after,
        double beyond,
        @Nullable Summary later) {
    /** Two shares that are equal on paper may differ by this much. */
    public static final double ROUNDING = 1e-12;

    /** Where a larger share of a column is set aside, the parts of a drift are unsure. */
    public static final double MUCH_UNSEEN = 0.1;

    public String name() {
        return field.name();
    }

    public ColumnEncoding encoding() {
        return earlier.ruleSet().encoding();
    }

    public double[] before() {
        return earlier.before();
    }

    /** The place of the cell of the missing values. */
    public int missing() {
        return earlier.cells().missing();
    }

    public double psi() {
        return isSame(before(), after) ? 0 : Stability.of(before(), after);
    }

    public static boolean isSame(double[] shares, double[] others) {
        return MathArrays.distanceInf(shares, others) <= ROUNDING;
    }

    /** The later table's share in cells that have no earlier row. */
    public double unseen() {
        return Numbers.sum(after.length, cell -> before()[cell] > 0 ? 0 : after[cell]);
    }

    /** The later table's share in categories that the input lacks. */
    public double newCategories() {
        return earlier.numeric() ? 0 : after[encoding().categories().size()];
    }

    /** The later table's shares among the first cells, less those that have no earlier row. Empty where that leaves nothing. */
    public Optional<double[]> reachable(int cells) {
        double[] kept = Numbers.array(cells, cell -> before()[cell] > 0 ? after[cell] : 0);
        return Optional.of(kept)
                .filter(own -> Arrays.stream(own).sum() > 0)
                .map(own -> MathArrays.normalizeArray(own, 1));
    }

    public DriftResults.Compared result() {
        String words = earlier.inWords(after);
        List<DriftResults.Cell> cells = IntStream.range(0, after.length)
                .filter(cell -> before()[cell] + after[cell] > 0)
                .<DriftResults.Cell>mapToObj(
                        cell -> new DriftRecords.Cell(earlier.nameOf(cell), before()[cell], after[cell]))
                .toList();
        return new DriftRecords.Compared(name(), psi(), unseen(), words.isEmpty() ? null : words, cells);
    }
}
