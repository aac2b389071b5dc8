package io.qstress.internal.compare;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.ColumnRules;
import io.qstress.internal.move.weight.CellColumn;
import io.qstress.internal.move.weight.CellMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.tilt.Cells;
import io.qstress.internal.tilt.TiltSums;
import io.qstress.internal.tilt.Weights;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * How some columns differ between the input and a later table.
 *
 * @param leftOut the columns that could not be compared, each with the reason
 */
public record Comparison(Sized earlier, Sized later, List<ComparedColumn> columns, Map<String, String> leftOut) {
    /** A numeric column whose {@code psi} is larger may have changed its unit, so its later quantiles are looked at. */
    private static final double SUSPECT = 1;

    /** A table, with the number of its rows and their weight. */
    public record Sized(Table table, long rows, double weight) {}

    /**
     * Summarizes the input's columns, and takes one pass over each table for the cells' shares.
     *
     * @param categorical the numeric columns that a model takes for categories
     * @param withQuantiles whether all the later table's columns are summarized too, as moves need
     */
    public static Comparison of(
            Table input,
            Table later,
            List<Field> fields,
            List<Field> categorical,
            boolean withQuantiles,
            Consumer<String> warn) {
        long laterRows = later.count();
        if (laterRows == 0) {
            throw new InvalidJobException(
                    "Cannot compare the input with an empty table: the later table has no rows. Check its path and drift.where or, if its rows are still to land, run again once they have.");
        }
        Map<String, String> leftOut = new LinkedHashMap<>();
        List<CellColumn> cut = CellColumn.cut(input, fields, categorical, leftOut::put, warn);
        if (cut.isEmpty()) {
            throw ComparedFields.nothingLeft(leftOut);
        }
        leftOut.forEach((column, reason) -> warn.accept(column + " cannot be compared, since in the earlier table "
                + reason + ". Any drift in it is left unexplained."));
        List<ColumnEncoding> encodings =
                Lists.map(cut, column -> column.ruleSet().encoding());
        List<Cells> finer = Lists.map(cut, Comparison::withEnds);
        TiltSums before = weigh(input, encodings, Lists.map(cut, CellColumn::cells));
        TiltSums after = LaterTable.within(() -> weigh(later, encodings, finer));
        if (!(after.given() > 0)) {
            throw new InvalidJobException(
                    "Cannot compare the input with the later table: all its rows have weight 0. Check its weights.");
        }
        List<ComparedColumn> columns = Lists.indexed(cut.size(), c -> {
            CellColumn column = cut.get(c).with(before.sharesOfAll(c));
            double[] fine = after.sharesOfAll(c);
            double beyond = column.numeric() ? fine[0] + fine[fine.length - 2] : 0;
            return new ComparedColumn(
                    input.field(column.name()), column, column.cells().fold(finer.get(c), fine), beyond, null);
        });
        return new Comparison(
                new Sized(input, input.count(), before.given()),
                new Sized(later, laterRows, after.given()),
                summarized(
                        columns,
                        later,
                        column -> withQuantiles || (column.earlier().numeric() && column.psi() > SUSPECT),
                        warn),
                leftOut);
    }

    /** A numeric column's cells, with one more below its least value and one above its greatest. */
    private static Cells withEnds(CellColumn column) {
        TableMarginal steps = column.summary().steps();
        return column.numeric()
                ? column.cells().cutAt(Math.nextDown(steps.quantile(0)), steps.quantile(1) + 0.0)
                : column.cells();
    }

    private static TiltSums weigh(Table table, List<ColumnEncoding> encodings, List<Cells> cells) {
        return Weights.untouched(CellMove.pass(table, encodings, cells, "Comparing the columns"))
                .sums();
    }

    /** The later table is asked what the input was, so that a column which has not changed gets the very same summary. */
    private static List<ComparedColumn> summarized(
            List<ComparedColumn> columns, Table later, Predicate<ComparedColumn> wanted, Consumer<String> warn) {
        List<ColumnRules> ruleSets = Lists.map(
                Lists.filter(columns, wanted), column -> column.earlier().ruleSet());
        Iterator<Summary> found = LaterTable.within(() -> CellColumn.summarize(later, ruleSets, LaterTable.about(warn)))
                .iterator();
        return Lists.map(
                columns,
                column -> !wanted.test(column)
                        ? column
                        : new ComparedColumn(
                                column.field(), column.earlier(), column.after(), column.beyond(), found.next()));
    }
}
