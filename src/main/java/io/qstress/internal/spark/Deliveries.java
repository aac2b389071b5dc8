package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.col;

import io.qstress.internal.marginal.Steps;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.projection.Curve;
import io.qstress.internal.transport.Delivery;
import io.qstress.internal.transport.FittedColumn;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;

/**
 * Finds what the moved rows are really like. Mostly the summary tells. Where it cannot (spread ties, a known law's
 * sample, rounding within bins) the moved rows are summarized themselves.
 */
public final class Deliveries {
    /** Moved columns that share their scans. */
    private static final int AT_ONCE = 48;

    private Deliveries() {}

    /** For each column, a delivery for each θ. */
    public static List<List<Delivery>> of(Fit fit, Rewrite rewrite) {
        int thetas = fit.thetas().length;
        Delivery[][] found = new Delivery[fit.columns().size()][thetas];
        List<int[]> unknown = new ArrayList<>();
        IntStream.range(0, found.length * thetas).parallel().forEach(i -> {
            FittedColumn column = fit.columns().get(i / thetas);
            if (Delivery.follows(column.marginal(), column.map(0))) {
                found[i / thetas][i % thetas] = Delivery.through((Steps) column.marginal(), column.map(i % thetas));
            }
        });
        for (int c = 0; c < found.length; c++) {
            for (int t = 0; t < thetas; t++) {
                if (found[c][t] == null
                        && (t == 0 || !sameAsBefore(fit.columns().get(c), t))) {
                    unknown.add(new int[] {c, t});
                }
            }
        }
        for (int from = 0; from < unknown.size(); from += AT_ONCE) {
            measure(fit, rewrite, unknown.subList(from, Math.min(unknown.size(), from + AT_ONCE)), found);
        }
        for (Delivery[] own : found) {
            Arrays.setAll(own, t -> own[t] != null ? own[t] : own[t - 1]);
        }
        return Arrays.stream(found).map(List::of).toList();
    }

    private static boolean sameAsBefore(FittedColumn column, int t) {
        return Arrays.equals(column.map(t).curve.targets, column.map(t - 1).curve.targets);
    }

    private static void measure(Fit fit, Rewrite rewrite, List<int[]> wanted, Delivery[][] found) {
        // The moves get a projection of their own, so that each map is applied once for a row.
        Map<String, Column> changes = new LinkedHashMap<>();
        List<Summaries.Request> requests = new ArrayList<>();
        for (int[] at : wanted) {
            FittedColumn column = fit.columns().get(at[0]);
            Curve curve = column.map(at[1]).curve;
            String change = Sql.HIDDEN + "change" + changes.size();
            changes.put(change, rewrite.change(at[0], rewrite.variant(at[0], at[1])));
            Column before = Rewrite.ranked(column.plan());
            Column after = coalesce(col(change), before);
            List<double[]> targets = Arrays.stream(curve.targets)
                    .mapToObj(target -> new double[] {target, target})
                    .toList();
            requests.add(new Summaries.Request(
                    column.plan().column(), after, new Summary.Needs(curve.levels, outline -> targets)));
            requests.add(new Summaries.Request(column.plan().column(), after.minus(before), new Summary.Needs()));
        }
        Table moved = fit.table().over(fit.table().rows().withColumns(changes));
        List<Summary> summaries =
                Summaries.of(moved, "Measuring the moved rows", requests).columns();
        for (int i = 0; i < wanted.size(); i++) {
            int[] at = wanted.get(i);
            double rmsMove = summaries.get(2 * i + 1).steps().rootMeanSquare(move -> move);
            found[at[0]][at[1]] = Delivery.of(
                    summaries.get(2 * i).steps(), fit.columns().get(at[0]).map(at[1]).curve, rmsMove);
        }
    }
}
