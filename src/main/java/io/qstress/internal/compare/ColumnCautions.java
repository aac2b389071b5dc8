package io.qstress.internal.compare;

import static org.apache.spark.sql.functions.when;

import io.qstress.internal.marginal.Summary;
import io.qstress.internal.model.Vocabulary;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.spark.DistinctTexts;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Warnings of the differences between two tables that may be faults of the data, or that no move or weight can follow. */
public final class ColumnCautions {
    private static final int MOST_NAMED = 5;

    /** A change of unit multiplies all these quantiles alike, and by at least {@link #LEAST_FACTOR}, as pounds do kilograms. */
    private static final double[] LEVELS = {0.2, 0.5, 0.8, 0.9};

    private static final double LEAST_FACTOR = 2;
    private static final double ALIKE = 1.5;

    /** So large a share outside the input's range is more than the tails of a larger sample. */
    private static final double MUCH_BEYOND = 0.05;

    private static final double MANY_MORE_GAPS = 0.1;

    private ColumnCautions() {}

    /** It scans the later table for the names of any new categories. {@code reweights} says whether any metric is explained by weights. */
    public static void check(Comparison comparison, boolean reweights, Consumer<String> warnings) {
        Consumer<String> warn = LaterTable.about(warnings);
        newCategories(comparison, warn);
        for (ComparedColumn column : comparison.columns()) {
            vanished(column).ifPresent(warn);
            unit(column).ifPresent(warn);
            if (column.before()[column.missing()] == 0 && column.after()[column.missing()] > 0) {
                warn.accept(column.name() + " is missing in " + Numbers.percent(column.after()[column.missing()])
                        + " of the rows, and in none of the input's."
                        + (reweights
                                ? " No weights can reach those rows, so by weights their effect is left unexplained."
                                : ""));
            } else if (column.after()[column.missing()] - column.before()[column.missing()] > MANY_MORE_GAPS) {
                warn.accept(column.name() + " is missing in " + Numbers.percent(column.after()[column.missing()])
                        + " of the rows, up from " + Numbers.percent(column.before()[column.missing()])
                        + " in the input.");
            }
            if (reweights && column.beyond() > MUCH_BEYOND) {
                warn.accept(
                        "In " + Numbers.percent(column.beyond()) + " of the rows, " + column.name()
                                + " lies outside the input's range. Weights reach only the input's own values, so the rest of that drift is left unexplained.");
            }
        }
    }

    private static void newCategories(Comparison comparison, Consumer<String> warn) {
        Table later = comparison.later().table();
        List<ComparedColumn> columns = Lists.filter(comparison.columns(), column -> column.newCategories() > 0);
        if (columns.isEmpty()) {
            return;
        }
        List<List<String>> names = DistinctTexts.of(
                later.rows(),
                Lists.map(
                        columns,
                        column -> when(
                                column.encoding()
                                        .value(later)
                                        .equalTo(column.encoding().categories().size()),
                                ColumnEncoding.text(column.field(), List.of()))),
                "Naming the new categories");
        for (int c = 0; c < columns.size(); c++) {
            warn.accept("In " + Numbers.percent(columns.get(c).newCategories()) + " of the rows, "
                    + columns.get(c).name() + " is a category that the input lacks: " + some(names.get(c))
                    + ". That share is set aside, so its effect is left unexplained."
                    + respelt(columns.get(c), names.get(c)));
        }
    }

    /** A sentence on a new category that is an old one in another case or padding, if there is one. */
    private static String respelt(ComparedColumn column, List<String> names) {
        Vocabulary known = new Vocabulary(column.encoding().categories(), null, false);
        return Lists.first(names, name -> !name.equals(known.settle(name)))
                .map(
                        name -> " If " + Names.excerpt(name) + " is the input's "
                                + Names.excerpt(String.valueOf(known.settle(name)))
                                + ", the drift and the contribution of "
                                + column.name()
                                + " are false, and a model that knows its categories was given the input's spelling. Spell both alike in the tables.")
                .orElse("");
    }

    private static Optional<String> vanished(ComparedColumn column) {
        int[] gone = Lists.indexes(
                column.encoding().categories().size(), cell -> column.before()[cell] > 0 && column.after()[cell] == 0);
        return Optional.of("No row's " + column.name() + " is "
                        + some(IntStream.of(gone)
                                .mapToObj(column.earlier()::nameOf)
                                .toList()) + ", as it is in "
                        + Numbers.percent(Numbers.sum(gone.length, k -> column.before()[gone[k]])) + " of the input.")
                .filter(unused -> gone.length > 0);
    }

    private static String some(List<String> names) {
        return names.stream().limit(MOST_NAMED).map(Names::excerpt).collect(Collectors.joining(" or "))
                + (names.size() > MOST_NAMED ? " or the like" : "");
    }

    private static Optional<String> unit(ComparedColumn column) {
        Summary later = column.later();
        if (later == null || later.isEmpty() || !column.earlier().numeric()) {
            return Optional.empty();
        }
        DoubleSummaryStatistics ratios = Arrays.stream(LEVELS)
                .map(level -> later.steps().quantile(level)
                        / column.earlier().summary().steps().quantile(level))
                .filter(ratio -> !Double.isNaN(ratio))
                .summaryStatistics();
        double factor = ratios.getAverage();
        boolean scaled = ratios.getCount() > 1
                && ratios.getMin() > 0
                && Double.isFinite(factor)
                && ratios.getMax() <= ALIKE * ratios.getMin()
                && Math.max(factor, 1 / factor) >= LEAST_FACTOR;
        return Optional.of(
                        "The quantiles of " + column.name() + " are about " + Numbers.rounded(factor, 2)
                                + " times the input's, which looks like a change of unit. The model is given the numbers as they stand.")
                .filter(unused -> scaled);
    }
}
