package io.qstress.internal.drift;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.Perturbation;
import io.qstress.internal.compare.ComparedColumn;
import io.qstress.internal.compare.Comparison;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.quantile.TrialMove;
import io.qstress.internal.move.share.FittedShares;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.Plan;
import io.qstress.internal.transport.Redraw;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.util.MathArrays;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.DataTypes;

/**
 * The moves that give a column its later distribution: of its numbers or its categories' shares, and of its missing rate.
 *
 * @param blanks whether the model takes a gap in a column that has none in the input
 */
record LaterMoves(Comparison comparison, boolean blanks, Consumer<String> warn) {
    /** Rows go missing at random, which adds as much noise as it explains unless the rate has changed by so many standard errors. */
    private static final double STANDARD_ERRORS = 2;

    /** A move that misses the later distribution by a smaller share of the rows is not worth a warning. */
    private static final double NOTABLE_MISS = 0.01;

    /**
     * @param moves none where the column has not changed
     * @param follow whether they give the column all of its later distribution, apart from any new categories
     */
    record Found(List<FittedMove> moves, boolean follow) {}

    Found of(ComparedColumn column) {
        double before = column.before()[column.missing()];
        double after = column.after()[column.missing()];
        boolean changed = Math.abs(after - before) > STANDARD_ERRORS * noise((before + after) / 2);
        boolean rises = changed && after > before && (before > 0 || blanks);
        List<String> misses = new ArrayList<>();
        if (changed && after < before) {
            misses.add(
                    column.name() + " is missing in " + Numbers.percent(after) + " of the later table, down from "
                            + Numbers.percent(before)
                            + ". A move cannot fill a gap, so by moves that change is left unexplained. mode = reweight follows it.");
        }
        Optional<TableMarginal> code = rises ? usualCodes(column) : Optional.empty();
        if (code.isPresent() && !column.earlier().numeric()) {
            misses.add(
                    column.name()
                            + " has a missing code in more rows of the later table. A move cannot give a category a code, so by moves that change is left unexplained.");
        }
        Optional<FittedMove> values = column.earlier().numeric()
                ? numbers(column, code, (after - before) / (1 - before), misses::add)
                : shares(column);
        Optional<FittedMove> gaps = Optional.of(redraw(
                        column.encoding().gaps(), new double[] {1 - before, before}, new double[] {1 - after, after}))
                .filter(unused -> rises && code.isEmpty());
        misses.forEach(warn);
        return new Found(Stream.concat(values.stream(), gaps.stream()).toList(), misses.isEmpty());
    }

    /** The standard error of the difference between the two tables in a share. */
    private double noise(double share) {
        return Math.sqrt(share * (1 - share) * (1 / counted(comparison.earlier()) + 1 / counted(comparison.later())));
    }

    private static double counted(Comparison.Sized table) {
        return Math.max((double) table.rows(), table.table().weighsAmounts() ? 0 : table.weight());
    }

    private Optional<FittedMove> numbers(
            ComparedColumn column, Optional<TableMarginal> code, double chance, Consumer<String> misses) {
        TableMarginal earlier = column.earlier().summary().steps();
        Summary later = requireNonNull(column.later());
        TableMarginal target = later.isEmpty() ? earlier : later.steps();
        if (code.isEmpty()
                && earlier.size() == 2
                && IntStream.range(0, target.size()).allMatch(step -> earlier.mass(target.value(step)) > 0)) {
            return flag(column, earlier, target);
        }
        RankMap ranks = RankMap.of(earlier, target);
        double miss = RankMap.miss(earlier, target);
        if (miss > Math.max(NOTABLE_MISS, STANDARD_ERRORS * noise(0.5))) {
            misses.accept(
                    "Many rows share one value of " + column.name()
                            + ", and a move cannot split them. So the moved rows miss the later table's distribution of "
                            + column.name() + " by up to " + Numbers.percent(miss)
                            + " of the rows, and the contribution given for " + column.name()
                            + ", even one of 0, may be too small or too large. Use mode = reweight, which can change the share of such a value.");
        }
        RankMap map = code.map(codes -> ranks.blanking(codes, chance)).orElse(ranks);
        Plan plan = new Plan(
                column.name(),
                Perturbation.of(column.name()),
                column.encoding().codes(),
                column.field().decimals());
        return map.changesAny() ? Optional.of(new TrialMove(plan, List.of(map))) : Optional.empty();
    }

    /** A number with two values, such as 0 and 1, is a category. By its ranks, all the rows of a value would change, or none. */
    private static Optional<FittedMove> flag(ComparedColumn column, TableMarginal earlier, TableMarginal later) {
        double[] values = {earlier.value(0), earlier.value(1)};
        double[] observed = Arrays.stream(values).map(earlier::mass).toArray();
        double[] target = Arrays.stream(values).map(later::mass).toArray();
        return ComparedColumn.isSame(observed, target)
                ? Optional.empty()
                : Optional.of(redraw(column.encoding().among(values), observed, target));
    }

    private static Optional<FittedMove> shares(ComparedColumn column) {
        int categories = column.encoding().categories().size();
        double[] observed = MathArrays.normalizeArray(Arrays.copyOf(column.before(), categories), 1);
        return column.reachable(categories)
                .filter(target -> !ComparedColumn.isSame(observed, target))
                .map(target -> redraw(column.encoding(), observed, target));
    }

    private static FittedMove redraw(ColumnEncoding encoding, double[] observed, double[] target) {
        return new FittedShares(
                encoding, Perturbation.of(encoding.column()), new Redraw(observed, new double[][] {target}));
    }

    /** How often the later table has each missing code, if codes stand in most of its gaps. A model is given a code as it is, and may not score it as it does a null. */
    private Optional<TableMarginal> usualCodes(ComparedColumn column) {
        Table later = comparison.later().table();
        List<Double> codes = later.codes(column.name());
        if (codes.isEmpty() || !column.field().numeric()) {
            return Optional.empty();
        }
        Column value = column.field().value().cast(DataTypes.DoubleType);
        Summaries.Request request =
                new Summaries.Request(column.name(), when(value.isin(codes.toArray()), value), new Summary.Needs());
        Summary found = Summaries.of(later, "Counting the missing codes", List.of(request))
                .columns()
                .get(0);
        double gaps = column.after()[column.missing()] * comparison.later().weight();
        return Optional.of(found)
                .filter(summary -> !summary.isEmpty())
                .map(Summary::steps)
                .filter(steps -> steps.total() > gaps / 2);
    }
}
