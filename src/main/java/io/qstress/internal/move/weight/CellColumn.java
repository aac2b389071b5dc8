package io.qstress.internal.move.weight;

import io.qstress.api.Perturbation;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.move.Categories;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.ColumnRules;
import io.qstress.internal.move.ColumnSummaries;
import io.qstress.internal.spark.DistinctTexts;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.tilt.Cells;
import io.qstress.internal.tilt.RankTerms;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.MathArrays;
import org.jspecify.annotations.Nullable;

/**
 * A column that is cut into cells, each of which can get a factor of its own.
 *
 * @param before each cell's share of the table's weight
 */
public record CellColumn(ColumnRules ruleSet, Summary summary, Cells cells, double[] before) {
    /** A smaller gain of share is rounding. */
    private static final double LEAST_GAIN = 1e-9;

    /**
     * Cuts some of a table's columns into cells, whose shares are not yet known.
     *
     * @param categorical the numeric columns that a model takes for categories
     * @param leaveOut takes each column that cannot be cut, with the reason
     */
    public static List<CellColumn> cut(
            Table table,
            List<Field> fields,
            List<Field> categorical,
            BiConsumer<String, String> leaveOut,
            Consumer<String> warn) {
        List<Field> named =
                Lists.filter(fields, field -> !field.numeric() || (categorical.contains(field) && !field.isCode()));
        Categories categories = Categories.find(table, named);
        List<ColumnRules> ruleSets = new ArrayList<>();
        for (Field field : fields) {
            if (named.contains(field) && categories.count(field) <= DistinctTexts.MOST) {
                ruleSets.add(ColumnRules.ofCategories(table, field, categories));
            } else if (field.numeric()) {
                ruleSets.add(ColumnRules.ofNumbers(
                        table, Perturbation.of(field.name()).keep(Numbers.array(RankTerms.DECILES))));
            } else {
                leaveOut.accept(field.name(), "it has more than " + Numbers.count(DistinctTexts.MOST) + " values");
            }
        }
        List<Summary> summaries = summarize(table, ruleSets, warn);
        List<CellColumn> cut = new ArrayList<>();
        for (int c = 0; c < ruleSets.size(); c++) {
            ColumnEncoding encoding = ruleSets.get(c).encoding();
            Summary summary = summaries.get(c);
            if (summary.isEmpty()) {
                leaveOut.accept(encoding.column(), "it has no values");
            } else {
                Cells cells = encoding.kind() == ColumnEncoding.Kind.VALUE
                        ? Cells.ofDeciles(summary.steps())
                        : Cells.ofCategories(encoding.categories().size());
                cut.add(new CellColumn(ruleSets.get(c), summary, cells, new double[0]));
            }
        }
        return cut;
    }

    /** Why a column cannot be cut into cells, as far as its type tells; null where it can. */
    public static @Nullable String obstacle(Field field, Table table) {
        if (field.name().equals(table.weight())) {
            return "it is the weight";
        }
        return !Categories.suits(field)
                ? "it is of type " + field.type().simpleString()
                : field.isCode() ? "it looks like a code" : null;
    }

    /** The summaries of some encoded columns, in any table that has those columns. */
    public static List<Summary> summarize(Table table, List<ColumnRules> ruleSets, Consumer<String> warn) {
        List<Summaries.Request> requests = Lists.flatMap(
                ruleSets,
                own -> new ColumnRules(table, own.encoding(), own.perturbation(), own.rules())
                        .requests(new double[] {1}));
        return requests.isEmpty()
                ? List.of()
                : ColumnSummaries.of(table, requests, warn).columns();
    }

    /** The same column, with its cells' shares. */
    public CellColumn with(double[] shares) {
        return new CellColumn(ruleSet, summary, cells, shares);
    }

    public String name() {
        return ruleSet.encoding().column();
    }

    public boolean numeric() {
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
        String range =
                numeric() && best[0] < cells.missing() ? range(best[0], best[1], MathArrays.ebeAdd(before, after)) : "";
        String which = best[0] == cells.missing()
                ? "no " + name()
                : !numeric()
                        ? best[0] < ruleSet.encoding().categories().size()
                                ? name() + " = " + Names.excerpt(nameOf(best[0]))
                                : "a new category of " + name()
                        : range.isEmpty() ? "a value of " + name() : name() + " " + range;
        return "more rows with " + which + " (" + Numbers.percent(now) + ", from " + Numbers.percent(was) + ")";
    }

    /** A run of cells in words. The empty cells at its ends play no part, and an end beyond which no row lies is not told. */
    private String range(int first, int last, double[] shares) {
        int[] filled = IntStream.rangeClosed(first, last)
                .filter(cell -> shares[cell] > 0)
                .toArray();
        int top = cells.missing() - 1;
        if (filled.length == 1) {
            return cells.range(filled[0], filled[0]);
        }
        return cells.range(
                share(shares, 0, first - 1) > 0 ? filled[0] : 0,
                share(shares, last + 1, top) > 0 ? filled[filled.length - 1] : top);
    }

    private static double share(double[] shares, int first, int last) {
        return Arrays.stream(shares, first, last + 1).sum();
    }
}
