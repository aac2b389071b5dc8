package io.qstress.internal.move.quantile;

import io.qstress.api.Perturbation;
import io.qstress.internal.move.Checksum;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.move.ValueMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.Plan;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;

/** One numeric column's maps, each of which is linear between some points of its own. */
public record PointMaps(QuantileMaps maps) implements ValueMove {
    public static final String KIND = "points";

    @Override
    public String kind() {
        return KIND;
    }

    @Override
    public String column() {
        return maps.column();
    }

    @Override
    public List<Perturbation> perturbations() {
        return maps.perturbations();
    }

    @Override
    public DataType type(Field field) {
        return maps.type(field);
    }

    @Override
    public FittedMove only(int position) {
        return new PointMaps(maps.only(position));
    }

    @Override
    public Object state() {
        return maps.state();
    }

    @Override
    public RowMove bind(RowMove.Context context) {
        return maps.bind(context);
    }

    @Override
    public Map<String, @Nullable Object> stored() {
        Map<String, @Nullable Object> form = QuantileMaps.stored(maps.plan());
        form.put(
                "curves",
                Lists.map(maps.maps(), map -> Json.object("from", map.curve.observed, "to", map.curve.targets)));
        return form;
    }

    public static FittedMove read(Node column) {
        Plan plan = QuantileMaps.plan(column);
        return new PointMaps(new QuantileMaps(
                plan,
                Lists.map(
                        column.get("curves").items(),
                        curve -> ColumnMap.through(
                                curve.get("from").numbers(), curve.get("to").numbers(), plan.decimals()))));
    }

    @Override
    public void addTo(Checksum checksum) {
        maps.addTo(checksum);
        maps.maps().forEach(map -> checksum.add(map.curve.observed));
    }
}
