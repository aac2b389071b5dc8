package io.qstress.internal.move.quantile;

import static org.apache.spark.sql.functions.coalesce;

import io.qstress.api.Smoothing;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.move.Mover;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.projection.Curve;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.text.Lists;
import io.qstress.internal.transport.Cautions;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.ColumnMaps;
import io.qstress.internal.transport.FittedColumn;
import io.qstress.internal.transport.MoveWords;
import io.qstress.internal.transport.MovedStatistics;
import io.qstress.internal.transport.ValueMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.DataType;

/**
 * A column's projections, and what its moved rows are really like. Mostly the summary tells that. Where it cannot
 * (spread ties, a known law's sample, rounding within bins) the moved rows are summarized themselves.
 *
 * @param type the column's type before it moves
 */
public record SolvedQuantiles(FittedColumn column, Summary summary, DataType type) implements SolvedMove {
    /** Refuses a move that takes a rounded column beyond its type. */
    SolvedQuantiles inRange() {
        checkRange(new ColumnMaps(column.plan(), column.marginal(), summary.steps(), column.maps()), type);
        return this;
    }

    static void checkRange(ColumnMaps column, DataType type) {
        for (ValueMap map : column.maps()) {
            for (int end = 0; map.rounds() && end <= 1; end++) {
                double value = column.steps().quantile(end);
                double image = map.move(value, end);
                if (image != value) {
                    Mover.Range.of(type).check(column.plan().column(), image);
                }
            }
        }
    }

    @Override
    public QuantileMaps fitted() {
        return new QuantileMaps(QuantileMaps.KIND, column.plan(), column.maps());
    }

    @Override
    public SolvedMove at(double[] thetas) {
        return new SolvedQuantiles(column.at(thetas), summary, type).inRange();
    }

    @Override
    public void check(double theta) {
        column.projector().project(theta);
        if (column.plan().decimals() != ColumnMap.NO_ROUNDING) {
            at(new double[] {theta});
        }
    }

    @Override
    public double w2(int position) {
        return column.projected(position).w2();
    }

    @Override
    public Optional<ColumnMaps> maps() {
        return Optional.of(new ColumnMaps(column.plan(), column.marginal(), summary.steps(), column.maps()));
    }

    @Override
    public Optional<FittedColumn> projected() {
        return Optional.of(column);
    }

    @Override
    public List<Goal> goals(int position) {
        Curve curve = column.projected(position).curve();
        String name = column.plan().column();
        return Lists.indexed(
                curve.levels.length,
                k -> new Goal(name, Goal.Kind.QUANTILE, curve.levels[k], null, curve.observed[k], curve.targets[k]));
    }

    @Override
    public String inWords(int position) {
        return MoveWords.ofMap(goals(position), maps().orElseThrow(), position);
    }

    /** The θ whose rows must be looked at. One that has the targets of the θ before it delivers the same. */
    private int[] unseen() {
        IntPredicate fresh =
                t -> t == 0 || !Arrays.equals(column.map(t).curve.targets, column.map(t - 1).curve.targets);
        boolean known = MovedStatistics.follows(column.marginal(), column.map(0));
        return Lists.indexes(known ? 0 : column.thetas().length, fresh);
    }

    /** Two for each θ: the moved values, and how far they moved. */
    @Override
    public List<Summaries.Request> requests(RowMove.Context context) {
        List<Summaries.Request> requests = new ArrayList<>();
        for (int t : unseen()) {
            Curve curve = column.map(t).curve;
            Column before = QuantileMove.ranked(column.plan());
            Column after = coalesce(MappedRows.of(fitted(), context).change(t), before);
            List<double[]> targets = Arrays.stream(curve.targets)
                    .mapToObj(target -> new double[] {target, target})
                    .toList();
            requests.add(new Summaries.Request(
                    column.plan().column(), after, new Summary.Needs(curve.levels, outline -> targets)));
            // The rows that stay are counted only where the results give their share.
            List<double[]> staying = curve.smoothing == Smoothing.NONE ? List.of(new double[] {0, 0}) : List.of();
            requests.add(new Summaries.Request(
                    column.plan().column(), after.minus(before), new Summary.Needs(new double[0], outline -> staying)));
        }
        return requests;
    }

    @Override
    public Account account(List<Summary> answers, double[] totals) {
        int[] unseen = unseen();
        List<MovedStatistics> delivered = IntStream.range(0, column.thetas().length)
                .parallel()
                .mapToObj(t -> {
                    if (unseen.length == 0) {
                        return MovedStatistics.through(summary.steps(), column.map(t));
                    }
                    int found = Arrays.binarySearch(unseen, t);
                    int i = found >= 0 ? found : -found - 2;
                    return MovedStatistics.of(
                            answers.get(2 * i).steps(),
                            column.map(t).curve,
                            answers.get(2 * i + 1).steps());
                })
                .toList();
        return new Account(
                List.of(new ResultRecords.Observed(
                        column.plan().column(),
                        summary.count(),
                        summary.missing(),
                        summary.steps().mean(),
                        column.marginal().rankError(),
                        column.projector().smoothingW2(),
                        column.projector().w2ByDegree())),
                Lists.indexed(delivered.size(), t -> List.of(column.moved(t, delivered.get(t)))),
                Cautions.about(column, delivered, summary.count()));
    }
}
