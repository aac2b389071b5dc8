package io.qstress.internal.model;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DateType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.TimestampNTZType;
import org.apache.spark.sql.types.TimestampType;

/** The features of a Python model, and the type in which each reaches it. */
record PythonFeed(List<Feature> features, List<PythonColumn> columns) {
    /** The key, in a column's metadata, under which the Python package notes the column's pandas type. */
    private static final String PANDAS_TYPE = "qstress.pandas";

    /** The category that stands for a model's own way with missing values. */
    private static final String MISSING = "<NA>";

    /** This scans the table, for gaps in whole numbers and for unknown categories. */
    static PythonFeed bind(Node described, String shown, Binding binding) {
        List<String> own = described.get("names").texts();
        List<String> given = sources(own, described.get("count").integer(), shown, binding);
        Map<String, Node> categories = new HashMap<>();
        described
                .get("categories")
                .items()
                .forEach(entry -> categories.put(entry.get("name").text(), entry));
        List<Feature> features = new ArrayList<>();
        List<PythonColumn> columns = new ArrayList<>();
        List<CategoryCheck.Encoded> encoded = new ArrayList<>();
        for (int f = 0; f < given.size(); f++) {
            Optional<Field> field = binding.table().match(given.get(f));
            String name = own.isEmpty() ? field.map(Field::name).orElse(given.get(f)) : own.get(f);
            Node known = categories.get(name);
            Feature feature = Feature.of(given.get(f), known == null ? Feature.Use.EITHER : Feature.Use.TEXT, binding);
            String pandas = field.map(column ->
                            binding.table().rows().schema().apply(column.name()).metadata())
                    .filter(metadata -> metadata.contains(PANDAS_TYPE))
                    .map(metadata -> metadata.getString(PANDAS_TYPE))
                    .orElse("");
            Vocabulary vocabulary =
                    known == null ? null : vocabulary(known, binding.model().missingText());
            if (vocabulary != null) {
                Column text = feature.text() != null
                        ? feature.text()
                        : Sql.text(requireNonNull(feature.number()).cast(DataTypes.DoubleType), DataTypes.DoubleType);
                encoded.add(new CategoryCheck.Encoded(name, text, vocabulary, false));
            } else if (known == null
                    && described.get("coded").texts().contains(name)
                    && !pandas.contains("categories")) {
                throw new InvalidJobException("Cannot give " + name + " to " + shown
                        + ": it was fitted on pandas categories, and does not record them."
                        + " Fit it with XGBoost 3.1 or later, or pass a pandas frame that has those categories.");
            }
            DataType type = field.map(Field::type)
                    .orElseGet(() -> binding.table()
                            .rows()
                            .select(expr(feature.name()))
                            .schema()
                            .fields()[0]
                            .dataType());
            PythonColumn column = new PythonColumn(
                    name,
                    vocabulary != null ? PythonColumn.TEXT : dtype(type),
                    pandas,
                    vocabulary,
                    binding.model().missingText());
            columns.add(column);
            features.add(recast(feature, field.map(Field::value).orElseGet(() -> expr(feature.name())), column));
        }
        CategoryCheck.run(binding.table().rows(), encoded, binding.warn());
        return new PythonFeed(features, columns).surveyed(binding.table());
    }

    /** The columns or expressions that feed the model's inputs, in its order. */
    private static List<String> sources(List<String> own, int count, String shown, Binding binding) {
        List<String> listed = binding.model().features();
        if (!own.isEmpty() && (listed.isEmpty() || Set.copyOf(listed).equals(Set.copyOf(own)))) {
            return own.stream()
                    .map(name -> column(name, shown, binding.table()))
                    .toList();
        }
        for (int f = 0; f < listed.size(); f++) {
            int place = Names.match(listed.get(f), own).map(own::indexOf).orElse(f);
            if (place != f) {
                throw new InvalidJobException("Cannot feed " + shown + ": it takes " + own.get(place) + " as input "
                        + (place + 1) + ", and model.features has it as " + (f + 1) + ". List them in its order: "
                        + Names.list(own) + ".");
            }
        }
        List<String> given = listed.isEmpty() ? binding.inputs() : listed;
        if (count > 0 && count != given.size()) {
            throw new InvalidJobException("Cannot feed " + shown + ": it takes " + count + " inputs"
                    + (own.isEmpty() ? "" : ", " + Names.list(own)) + ", and would get " + given.size() + ": "
                    + Names.list(given) + ". List them in its order in model.features.");
        } else if (count > 1 && listed.isEmpty()) {
            binding.warn()
                    .accept("The model does not name its inputs, so it gets these, in this order: " + Names.list(given)
                            + ". If it was fitted otherwise, list them in model.features.");
        }
        return given;
    }

    /** LightGBM puts an underscore for each space in a name. */
    private static String column(String name, String shown, Table table) {
        return table.match(name)
                .map(Field::name)
                .or(() -> table.names().stream()
                        .filter(other -> other.replace(' ', '_').equals(name))
                        .findFirst())
                .orElseThrow(() -> new InvalidJobException("Cannot find the column \"" + name + "\", which " + shown
                        + " takes. " + Names.suggest(name, table.names())
                        + " model.features can give a column or an expression for each input."));
    }

    private static Vocabulary vocabulary(Node known, String missingText) {
        List<String> texts = new ArrayList<>(known.get("texts").texts());
        boolean gaps = known.get("takesMissing").flag();
        if (gaps) {
            texts.add(MISSING);
        }
        return new Vocabulary(
                texts,
                !missingText.isEmpty() ? missingText : gaps ? MISSING : null,
                known.get("strict").flag());
    }

    List<Field> categorical() {
        return Feature.reads(IntStream.range(0, features.size())
                .filter(f -> columns.get(f).vocabulary() != null)
                .mapToObj(features::get)
                .filter(Feature::plain));
    }

    private static String dtype(DataType type) {
        if (Sql.isWhole(type)) {
            return "int" + Byte.SIZE * type.defaultSize();
        } else if (type instanceof NumericType) {
            return type instanceof FloatType ? "float32" : PythonColumn.DOUBLE;
        } else if (type instanceof ArrayType || type instanceof MapType || type instanceof StructType) {
            return PythonColumn.JSON;
        }
        return type instanceof BooleanType
                ? "bool"
                : type instanceof DateType || type instanceof TimestampType || type instanceof TimestampNTZType
                        ? PythonColumn.TIME
                        : PythonColumn.TEXT;
    }

    /** A time goes as the microseconds since 1970: in the session's zone, unless pandas gave it a zone of its own. */
    private static Feature recast(Feature feature, Column value, PythonColumn column) {
        if (column.dtype().equals(PythonColumn.TIME)) {
            Column local = value.cast(DataTypes.TimestampNTZType);
            Column day = local.cast(DataTypes.DateType);
            Column micros = column.pandas().contains("\"zone\"")
                    ? functions.unix_micros(value)
                    : functions
                            .unix_date(day)
                            .cast(DataTypes.LongType)
                            .multiply(86_400L)
                            .plus(functions.hour(local).multiply(3600))
                            .plus(functions.minute(local).multiply(60))
                            .multiply(1_000_000L)
                            .plus(functions
                                    .date_part(lit("SECONDS"), local)
                                    .multiply(1_000_000)
                                    .cast(DataTypes.LongType));
            return new Feature(feature.name(), micros, null, feature.reads(), feature.plain());
        }
        return column.dtype().equals(PythonColumn.JSON)
                ? new Feature(feature.name(), null, functions.to_json(value), feature.reads(), feature.plain())
                : feature;
    }

    /**
     * As pandas reads a file: whole numbers with a gap are doubles, unless they had a type that allows one, and cells that
     * all say true or false are booleans.
     */
    private PythonFeed surveyed(Table table) {
        Map<Integer, Column> misfits = new LinkedHashMap<>();
        for (int f = 0; f < columns.size(); f++) {
            Feature feature = features.get(f);
            if (columns.get(f).dtype().matches("int.*|bool")
                    && !columns.get(f).pandas().matches(".*\"(U?Int\\d+|boolean)\".*")) {
                misfits.put(f, requireNonNull(feature.number()).isNull());
            } else if (columns.get(f).vocabulary() == null
                    && feature.plain()
                    && feature.reads().get(0).stray() != null) {
                misfits.put(
                        f,
                        functions.not(requireNonNull(feature.text())
                                .isin("True", "False", "TRUE", "FALSE", "true", "false")));
            }
        }
        if (misfits.isEmpty()) {
            return this;
        }
        Row counts = Stages.run(
                table.spark(),
                "Looking at the model's inputs",
                () -> Sql.select(
                                table.rows(),
                                misfits.values().stream()
                                        .map(misfit -> functions.count(when(misfit, 1)))
                                        .toList())
                        .head());
        List<PythonColumn> settled = new ArrayList<>(columns);
        int at = 0;
        for (int f : misfits.keySet()) {
            PythonColumn column = columns.get(f);
            boolean fits = counts.getLong(at++) == 0;
            settled.set(
                    f,
                    column.dtype().equals(PythonColumn.TEXT)
                            ? (fits ? column.as(PythonColumn.FLAG) : column)
                            : fits ? column : column.as(PythonColumn.DOUBLE));
        }
        return new PythonFeed(features, settled);
    }

    /** The columns once some have become doubles. */
    List<PythonColumn> widened(Set<String> names) {
        return IntStream.range(0, columns.size())
                .mapToObj(f -> columns.get(f).dtype().matches("(int|float).*|bool")
                                && features.get(f).reads().stream().anyMatch(field -> names.contains(field.name()))
                        ? new PythonColumn(columns.get(f).name(), PythonColumn.DOUBLE, "", null, "")
                        : columns.get(f))
                .toList();
    }
}
