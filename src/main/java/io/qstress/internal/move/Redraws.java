package io.qstress.internal.move;

import io.qstress.api.Perturbation;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import io.qstress.internal.transport.PerturbationKeys;
import io.qstress.internal.transport.Redraw;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;

/** The shares that one column's categories, or its missing values, have at each θ. */
record Redraws(Gauge gauge, Perturbation perturbation, Redraw redraw) implements ValueMove {
    static final String KIND = "shares";

    @Override
    public String kind() {
        return KIND;
    }

    @Override
    public Stage stage() {
        return gauge.kind() == Gauge.Kind.MISSING ? Stage.MISSING : Stage.VALUE;
    }

    @Override
    public String column() {
        return gauge.column();
    }

    @Override
    public List<Perturbation> perturbations() {
        return List.of(perturbation);
    }

    @Override
    public List<Gauge> gauges() {
        return List.of(gauge);
    }

    @Override
    public DataType type(Field field) {
        Categories.requireWhole(field);
        return field.type();
    }

    @Override
    public Table prepare(Table table, long seed) {
        return RedrawRows.prepare(table, seed);
    }

    @Override
    public FittedMove only(int position) {
        return new Redraws(gauge, perturbation, new Redraw(redraw.observed, new double[][] {redraw.targets[position]}));
    }

    @Override
    public Object state() {
        return redraw;
    }

    @Override
    public RowMove bind(RowMove.Context context) {
        return RedrawRows.of(context, gauge);
    }

    @Override
    public Map<String, @Nullable Object> stored() {
        Map<String, @Nullable Object> form = gauge.stored();
        form.putAll(Json.object(
                "perturbation",
                PerturbationKeys.write(perturbation),
                "observed",
                redraw.observed,
                "targets",
                List.of(redraw.targets)));
        return form;
    }

    static FittedMove read(Node column) {
        return new Redraws(
                Gauge.read(column),
                PerturbationKeys.read(column.get("perturbation")),
                new Redraw(
                        column.get("observed").numbers(),
                        column.get("targets").items().stream()
                                .map(Node::numbers)
                                .toArray(double[][]::new)));
    }

    @Override
    public void addTo(Checksum checksum) {
        gauge.addTo(checksum);
        checksum.add(redraw.observed);
        Stream.of(redraw.targets).forEach(checksum::add);
    }
}
