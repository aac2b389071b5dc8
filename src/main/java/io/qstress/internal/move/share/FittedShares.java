package io.qstress.internal.move.share;

import io.qstress.api.Perturbation;
import io.qstress.internal.keys.PerturbationKeys;
import io.qstress.internal.move.Categories;
import io.qstress.internal.move.Checksum;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.RowDraw;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.move.ValueMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import io.qstress.internal.transport.Redraw;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;

/** The shares that one column's categories, or its missing values, have at each θ. */
public record FittedShares(ColumnEncoding encoding, Perturbation perturbation, Redraw redraw) implements ValueMove {
    public static final String KIND = "shares";

    @Override
    public String kind() {
        return KIND;
    }

    @Override
    public Stage stage() {
        return encoding.kind() == ColumnEncoding.Kind.MISSING ? Stage.MISSING : Stage.VALUE;
    }

    @Override
    public String column() {
        return encoding.column();
    }

    @Override
    public List<Perturbation> perturbations() {
        return List.of(perturbation);
    }

    @Override
    public List<ColumnEncoding> encodings() {
        return List.of(encoding);
    }

    @Override
    public DataType type(Field field) {
        Categories.requireWhole(field);
        return field.type();
    }

    @Override
    public Table prepare(Table table, long seed) {
        return RowDraw.prepare(table, seed);
    }

    @Override
    public FittedMove only(int position) {
        return new FittedShares(
                encoding, perturbation, new Redraw(redraw.observed, new double[][] {redraw.targets[position]}));
    }

    @Override
    public Object state() {
        return redraw;
    }

    @Override
    public RowMove bind(RowMove.Context context) {
        return RedrawRows.of(context, encoding);
    }

    @Override
    public Map<String, @Nullable Object> stored() {
        Map<String, @Nullable Object> form = encoding.stored();
        form.put("perturbation", PerturbationKeys.write(perturbation));
        form.putAll(Json.object("observed", redraw.observed, "targets", List.of(redraw.targets)));
        return form;
    }

    public static FittedMove read(Node column) {
        List<double[]> targets = Lists.map(column.get("targets").items(), Node::numbers);
        Redraw redraw = new Redraw(column.get("observed").numbers(), targets.toArray(double[][]::new));
        return new FittedShares(ColumnEncoding.read(column), PerturbationKeys.read(column.get("perturbation")), redraw);
    }

    @Override
    public void addTo(Checksum checksum) {
        encoding.addTo(checksum);
        checksum.add(redraw.observed);
        Stream.of(redraw.targets).forEach(checksum::add);
    }
}
