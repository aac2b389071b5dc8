package io.qstress.internal.move.quantile;

import io.qstress.api.Perturbation;
import io.qstress.internal.marginal.Knots;
import io.qstress.internal.move.Checksum;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.projection.Curve;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.Plan;
import io.qstress.internal.transport.Rounding;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One numeric column's maps.
 *
 * @param form {@link #KIND} where they share their knots, or {@link #POINTS} where each is linear between points of its own
 * @param maps one for each θ
 */
public record QuantileMaps(String form, Plan plan, List<ColumnMap> maps) implements NumberMove {
    public static final String KIND = "quantiles";
    public static final String POINTS = "points";

    /** Ends the tag of maps that snap, so that a version which cannot snap refuses them by name. */
    public static final String SNAPPED = "Snapped";

    @Override
    public String kind() {
        return plan.perturbation().snap() ? form + SNAPPED : form;
    }

    @Override
    public QuantileMaps only(int position) {
        return new QuantileMaps(form, plan, List.of(maps.get(position)));
    }

    @Override
    public Map<String, @Nullable Object> stored() {
        Map<String, @Nullable Object> entry = plan.stored();
        Optional.ofNullable(maps.get(0).rounding.snap).ifPresent(snap -> entry.put("snap", snap.values));
        if (form.equals(POINTS)) {
            entry.put(
                    "curves", Lists.map(maps, map -> Json.object("from", map.curve.observed, "to", map.curve.targets)));
            return entry;
        }
        Knots knots = maps.get(0).knots;
        Curve any = maps.get(0).curve;
        List<?> curves =
                Lists.map(maps, map -> Json.object("targets", map.curve.targets, "shapes", List.of(map.curve.shapes)));
        entry.putAll(
                Json.object("levels", any.levels, "observed", any.observed, "knots", knots.stored(), "curves", curves));
        return entry;
    }

    public static FittedMove readPoints(Node column) {
        Plan plan = Plan.read(column);
        Rounding rounding = plan.rounding(column);
        Function<Node, ColumnMap> map = curve ->
                ColumnMap.through(curve.get("from").numbers(), curve.get("to").numbers(), rounding);
        return new QuantileMaps(POINTS, plan, Lists.map(column.get("curves").items(), map));
    }

    public static FittedMove read(Node column) {
        Plan plan = Plan.read(column);
        Rounding rounding = plan.rounding(column);
        Perturbation perturbation = plan.perturbation();
        Knots knots = Knots.read(column.get("knots"));
        double[] levels = column.get("levels").numbers();
        List<Node> quantiles = column.get("observed").items();
        // Null stands for the open end of an unbounded law.
        double[] observed = Numbers.array(
                quantiles.size(),
                k -> quantiles.get(k).present()
                        ? quantiles.get(k).number()
                        : (levels[k] - 0.5) * Double.POSITIVE_INFINITY);
        return new QuantileMaps(KIND, plan, Lists.map(column.get("curves").items(), stored -> {
            double[][] shapes =
                    Lists.map(stored.get("shapes").items(), Node::numbers).toArray(double[][]::new);
            double[] targets = stored.get("targets").numbers();
            Curve curve = new Curve(perturbation.smoothing(), levels, observed, targets, shapes);
            return new ColumnMap(knots, curve, perturbation.ties(), rounding);
        }));
    }

    @Override
    public void addTo(Checksum checksum) {
        Perturbation perturbation = plan.perturbation();
        Stream.of(plan.column(), perturbation.where().orElse("")).forEach(checksum::add);
        Stream.of(Names.of(perturbation.smoothing()), Names.of(perturbation.ties()))
                .forEach(checksum::add);
        ColumnMap first = maps.get(0);
        checksum.add(Numbers.array(plan.missing()));
        checksum.add(new double[] {plan.decimals(), first.knots.total});
        Stream.of(first.curve.levels, first.curve.observed).forEach(checksum::add);
        Stream.of(first.knots.values, first.knots.below, first.knots.through).forEach(checksum::add);
        for (ColumnMap map : maps) {
            checksum.add(map.curve.targets);
            Arrays.stream(map.curve.shapes).forEach(checksum::add);
        }
        Optional.ofNullable(first.rounding.snap).ifPresent(snap -> checksum.add(snap.values));
        if (form.equals(POINTS)) {
            maps.forEach(map -> checksum.add(map.curve.observed));
        }
    }
}
