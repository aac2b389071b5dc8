package io.qstress.internal.move.quantile;

import io.qstress.api.Perturbation;
import io.qstress.internal.marginal.Knots;
import io.qstress.internal.move.Checksum;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.move.ValueMove;
import io.qstress.internal.projection.Curve;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.PerturbationKeys;
import io.qstress.internal.transport.Plan;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * One numeric column's maps.
 *
 * @param kind {@link #KIND} where they share their knots, or {@link #POINTS} where each is linear between points of its own
 * @param maps one for each θ
 */
public record QuantileMaps(String kind, Plan plan, List<ColumnMap> maps) implements ValueMove {
    public static final String KIND = "quantiles";
    public static final String POINTS = "points";

    @Override
    public String column() {
        return plan.column();
    }

    @Override
    public List<Perturbation> perturbations() {
        return List.of(plan.perturbation());
    }

    @Override
    public DataType type(Field field) {
        return type(field, plan.decimals());
    }

    /** A column keeps its type only where it is rounded to decimals that the type has. */
    public static DataType type(Field field, int decimals) {
        field.requireNumeric("move");
        return decimals != ColumnMap.NO_ROUNDING && field.decimals() >= decimals ? field.type() : DataTypes.DoubleType;
    }

    @Override
    public QuantileMaps only(int position) {
        return new QuantileMaps(kind, plan, List.of(maps.get(position)));
    }

    @Override
    public Object state() {
        return maps.toArray(ColumnMap[]::new);
    }

    @Override
    public QuantileRows bind(RowMove.Context context) {
        Table table = context.table();
        Field field = table.field(plan.column());
        plan.perturbation().where().ifPresent(table::analyseCondition);
        List<Double> codes = Stream.concat(plan.missing().stream(), table.codes(field.name()).stream())
                .distinct()
                .toList();
        Plan bound = new Plan(field.name(), plan.perturbation(), codes, plan.decimals());
        return new QuantileRows(context, bound, type(field), maps.get(0).spreads());
    }

    @Override
    public Map<String, @Nullable Object> stored() {
        Map<String, @Nullable Object> form = stored(plan);
        if (kind.equals(POINTS)) {
            form.put(
                    "curves", Lists.map(maps, map -> Json.object("from", map.curve.observed, "to", map.curve.targets)));
            return form;
        }
        Knots knots = maps.get(0).knots;
        Curve any = maps.get(0).curve;
        List<?> curves =
                Lists.map(maps, map -> Json.object("targets", map.curve.targets, "shapes", List.of(map.curve.shapes)));
        form.putAll(
                Json.object("levels", any.levels, "observed", any.observed, "knots", knots.stored(), "curves", curves));
        return form;
    }

    private static Map<String, @Nullable Object> stored(Plan plan) {
        Object rules = PerturbationKeys.write(plan.perturbation());
        Integer decimals = plan.decimals() == ColumnMap.NO_ROUNDING ? null : plan.decimals();
        return Json.object(
                "name", plan.column(), "perturbation", rules, "missing", plan.missing(), "decimals", decimals);
    }

    private static Plan plan(Node column) {
        return new Plan(
                column.get("name").text(),
                PerturbationKeys.read(column.get("perturbation")),
                Numbers.list(column.get("missing").numbers()),
                column.get("decimals").or(ColumnMap.NO_ROUNDING).integer());
    }

    public static FittedMove readPoints(Node column) {
        Plan plan = plan(column);
        Function<Node, ColumnMap> map = curve ->
                ColumnMap.through(curve.get("from").numbers(), curve.get("to").numbers(), plan.decimals());
        return new QuantileMaps(POINTS, plan, Lists.map(column.get("curves").items(), map));
    }

    public static FittedMove read(Node column) {
        Plan plan = plan(column);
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
            return new ColumnMap(knots, curve, perturbation.ties(), plan.decimals());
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
        if (kind.equals(POINTS)) {
            maps.forEach(map -> checksum.add(map.curve.observed));
        }
    }
}
