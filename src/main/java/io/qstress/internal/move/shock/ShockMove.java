package io.qstress.internal.move.shock;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.move.Move;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.move.quantile.QuantileMove;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.JobLine;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.Plan;
import io.qstress.internal.transport.Rounding;
import io.qstress.internal.transport.ShockMap;
import io.qstress.internal.transport.Snap;
import java.util.Arrays;
import java.util.List;

/** Multiplies a column's values by a number, adds a number to them, or adds noise. */
public record ShockMove(Table table, Plan plan) implements Move {
    @Override
    public List<Summaries.Request> requests(double[] thetas) {
        return QuantileMove.withSnap(
                plan, List.of(new Summaries.Request(plan.column(), QuantileMove.ranked(plan), new Summary.Needs())));
    }

    @Override
    public boolean movesAt(List<Summary> summaries, double theta) {
        return ShockMap.at(theta, plan.perturbation(), 1, new Rounding(ColumnMap.NO_ROUNDING, null)).share > 0;
    }

    @Override
    public SolvedMove solve(List<Summary> summaries, double[] thetas) {
        Snap all = QuantileMove.snap(plan, summaries);
        Rounding rounding = new Rounding(plan.decimals(), all == null ? null : withinLimits(all));
        return new SolvedShock(plan, table.field(plan.column()).type(), summaries.get(0), rounding, thetas);
    }

    /** A snap must not take a value back out of its limits. */
    private Snap withinLimits(Snap all) {
        List<Double> limits = plan.perturbation().within();
        double[] allowed = Arrays.stream(all.values)
                .filter(x -> limits.isEmpty() || (x >= limits.get(0) && x <= limits.get(1)))
                .toArray();
        if (allowed.length == 0) {
            throw new InvalidJobException("Cannot snap " + plan.column() + ": none of its values lies within "
                    + JobLine.of(limits) + ". Widen within, or remove snap.");
        }
        return new Snap(allowed);
    }
}
