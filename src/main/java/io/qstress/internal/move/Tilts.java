package io.qstress.internal.move;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.tilt.Term;
import io.qstress.internal.tilt.Tilt;
import io.qstress.internal.transport.PerturbationKeys;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * The factors of the rows' weights, at each θ.
 *
 * @param weight the input's column of weights, if it had one
 * @param gauges what the terms read, by their places
 */
public record Tilts(@Nullable String weight, List<Perturbation> perturbations, List<Gauge> gauges, List<Tilt> tilts)
        implements FittedMove {
    /** The column that reweighted rows get. */
    public static final String COLUMN = "qstress_weight";

    static final String KIND = "weights";

    static void checkName(Table table) {
        if (table.match(COLUMN).isPresent()) {
            throw new InvalidJobException("Cannot add the new weights to the rows: the input already has the column "
                    + COLUMN + ". Drop or rename it.");
        }
    }

    @Override
    public String kind() {
        return KIND;
    }

    @Override
    public Stage stage() {
        return Stage.WEIGHT;
    }

    @Override
    public String column() {
        return COLUMN;
    }

    @Override
    public DataType type(Field field) {
        return DataTypes.DoubleType;
    }

    @Override
    public FittedMove only(int position) {
        return new Tilts(weight, perturbations, gauges, List.of(tilts.get(position)));
    }

    /** A tilt is small, and travels with its task. */
    @Override
    public Object state() {
        return KIND;
    }

    /** The rows' weights before any factor. */
    Column given(Table table) {
        return weight == null
                ? lit(1.0)
                : table.field(weight).requireNumeric("weigh rows by").value().cast(DataTypes.DoubleType);
    }

    /** The gauges' values, with NaN for none. */
    public List<Column> values(Table table) {
        return values(table, gauges);
    }

    static List<Column> values(Table table, List<Gauge> gauges) {
        return gauges.stream()
                .map(gauge -> coalesce(gauge.value(table), lit(Double.NaN)))
                .toList();
    }

    @Override
    public RowMove bind(RowMove.Context context) {
        Table table = context.table();
        checkName(table);
        List<Field> reads =
                gauges.stream().flatMap(gauge -> gauge.reads(table).stream()).toList();
        return new RowMove() {
            @Override
            public Column at(Column value, int position) {
                return value.multiply(udf(new Factor(tilts.get(position), gauges), DataTypes.DoubleType)
                        .apply(functions.struct(values(table).toArray(Column[]::new))));
            }

            @Override
            public Column in(Column value, Column variant) {
                throw new UnsupportedOperationException("A pass over all variants weighs its rows itself.");
            }

            @Override
            public List<Field> reads() {
                return reads;
            }
        };
    }

    /** A value beyond the fitted ones counts as the nearest of them, since a factor may grow exponentially with it. */
    private static final class Factor implements UDF1<Row, Double> {
        private static final long serialVersionUID = 1L;
        private final Tilt tilt;
        private final double[][] ranges;
        private final double[][] values;

        Factor(Tilt tilt, List<Gauge> gauges) {
            this.tilt = tilt;
            ranges = gauges.stream().map(gauge -> Numbers.array(gauge.range())).toArray(double[][]::new);
            values = new double[gauges.size()][1];
        }

        @Override
        public Double call(Row row) {
            for (int g = 0; g < values.length; g++) {
                double value = Double.isFinite(row.getDouble(g)) ? row.getDouble(g) : Double.NaN;
                values[g][0] = ranges[g].length == 0 ? value : Math.max(ranges[g][0], Math.min(ranges[g][1], value));
            }
            double[] factor = new double[1];
            tilt.factors(values, 1, new double[1], factor);
            return factor[0];
        }
    }

    @Override
    public Map<String, @Nullable Object> stored() {
        return Json.object(
                "weight",
                weight,
                "perturbations",
                perturbations.stream().map(PerturbationKeys::write).toList(),
                "gauges",
                gauges.stream().map(Gauge::stored).toList(),
                "tilts",
                tilts.stream()
                        .map(tilt -> Json.object(
                                "logMean",
                                tilt.logMean,
                                "multipliers",
                                tilt.multipliers,
                                "terms",
                                Stream.of(tilt.terms)
                                        .map(term -> Json.object(
                                                "shape",
                                                Names.of(term.shape),
                                                "gauge",
                                                term.gauge,
                                                "other",
                                                term.other,
                                                "cut",
                                                term.cut,
                                                "unit",
                                                term.unit,
                                                "mean",
                                                term.mean))
                                        .toList()))
                        .toList());
    }

    static FittedMove read(Node node) {
        return new Tilts(
                node.get("weight").present() ? node.get("weight").text() : null,
                node.get("perturbations").items().stream()
                        .map(PerturbationKeys::read)
                        .toList(),
                node.get("gauges").items().stream().map(Gauge::read).toList(),
                node.get("tilts").items().stream()
                        .map(tilt -> new Tilt(
                                tilt.get("terms").items().stream()
                                        .map(term -> new Term(
                                                term.get("shape").choice(Term.Shape.class),
                                                term.get("gauge").integer(),
                                                term.get("other").integer(),
                                                term.get("cut").number(),
                                                term.get("unit").number(),
                                                term.get("mean").number()))
                                        .toArray(Term[]::new),
                                tilt.get("multipliers").numbers(),
                                tilt.get("logMean").number()))
                        .toList());
    }

    @Override
    public void addTo(Checksum checksum) {
        checksum.add(Objects.requireNonNullElse(weight, ""));
        gauges.forEach(gauge -> gauge.addTo(checksum));
        for (Tilt tilt : tilts) {
            checksum.add(tilt.multipliers);
            checksum.add(new double[] {tilt.logMean});
            for (Term term : tilt.terms) {
                checksum.add(Names.of(term.shape));
                checksum.add(new double[] {term.gauge, term.other, term.cut, term.unit, term.mean});
            }
        }
    }
}
