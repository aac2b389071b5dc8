package io.qstress.internal.model.python;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.CategoryCheck;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.InputPairing;
import io.qstress.internal.model.Vocabulary;
import io.qstress.internal.model.sql.Offsets;
import io.qstress.internal.spark.DistinctTexts;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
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
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.TimestampNTZType;
import org.apache.spark.sql.types.TimestampType;
import org.jspecify.annotations.Nullable;

/** The features of a Python model, and the type in which each reaches it. */
record PythonFeed(List<Feature> features, List<PythonColumn> columns) {
    /** The key, in a column's metadata, under which the Python package notes the column's pandas type. */
    private static final String PANDAS_TYPE = "qstress.pandas";

    /**
     * Binds a model's inputs. It scans the table for gaps in whole numbers and for unknown categories.
     *
     * @param worker answers a question about the model
     */
    static PythonFeed bind(
            Node described, Function<Map<String, @Nullable Object>, Node> worker, String shown, Binding binding) {
        List<InputPairing.Input> inputs = InputPairing.of(described, shown, binding);
        Map<String, Node> categories = new HashMap<>();
        Stream.concat(described.get("categories").items().stream(), listed(described, inputs, worker, binding).stream())
                .forEach(entry -> categories.put(entry.get("name").text(), entry));
        List<Feature> features = new ArrayList<>();
        List<PythonColumn> columns = new ArrayList<>();
        List<CategoryCheck.Encoded> encoded = new ArrayList<>();
        Set<String> declaredText = Set.copyOf(described.get("texts").texts());
        for (InputPairing.Input input : inputs) {
            String name = input.name();
            Node known = categories.get(name);
            boolean asText = known != null || declaredText.contains(name);
            Feature feature = Feature.of(input.source(), asText ? Feature.Use.TEXT : Feature.Use.EITHER, binding);
            Column value = feature.plain() ? feature.field().value() : expr(feature.name());
            DataType type = feature.plain()
                    ? feature.field().type()
                    : binding.table().rows().select(value).schema().fields()[0].dataType();
            String pandas = pandasType(feature, binding.table());
            String missingText = binding.model().missingText();
            PythonColumn column;
            if (known != null) {
                Vocabulary vocabulary = Vocabulary.ofPandas(
                        known.get("texts").texts(),
                        known.get("takesMissing").flag(),
                        missingText,
                        known.get("strict").flag());
                encoded.add(new CategoryCheck.Encoded(name, feature.asText(), vocabulary, false));
                String key = known.get("key").text();
                column = new PythonColumn(name, PythonColumn.TEXT, pandas, vocabulary, key, false, missingText);
            } else if (described.get("coded").texts().contains(name) && !pandas.contains("categories")) {
                throw new InvalidJobException("Cannot give " + name + " to " + shown
                        + ": it was fitted on pandas categories, and does not record them."
                        + " Fit it with XGBoost 3.1 or later, or pass a pandas frame that has those categories.");
            } else if (described.get("hashed").texts().contains(name)
                    && (feature.number() != null || type instanceof StringType)) {
                // CatBoost hashes a whole number or a boolean as its plain digits, and takes no double and no gap.
                if (feature.number() != null && !asText) {
                    feature = feature.withText(
                            Sql.isWhole(type) ? value.cast(DataTypes.StringType) : Feature.digits(value));
                }
                column = new PythonColumn(
                        name, PythonColumn.TEXT, "", null, "", true, missingText.isEmpty() ? "nan" : missingText);
            } else {
                String dtype = asText ? PythonColumn.TEXT : dtype(type);
                column = new PythonColumn(name, dtype, asText ? "" : pandas, null, "", false, missingText);
            }
            columns.add(column);
            features.add(recast(feature, value, column));
        }
        CategoryCheck.run(binding.table().rows(), encoded, binding.warn());
        return new PythonFeed(features, columns).surveyed(binding, declaredText);
    }

    /** LightGBM's lists of categories, each under the input that the table's values show it to belong to. */
    private static List<Node> listed(
            Node described,
            List<InputPairing.Input> inputs,
            Function<Map<String, @Nullable Object>, Node> worker,
            Binding binding) {
        Set<String> names = Set.copyOf(described.get("mayBeListed").texts());
        List<InputPairing.Input> candidates = Lists.filter(inputs, input -> names.contains(input.name()));
        if (candidates.isEmpty()) {
            return List.of();
        }
        List<Feature> features = Lists.map(candidates, input -> Feature.of(input.source(), Feature.Use.TEXT, binding));
        List<Column> texts = Lists.map(
                features, feature -> feature.number() != null ? Feature.digits(feature.number()) : feature.asText());
        List<List<String>> values = DistinctTexts.of(binding.table().rows(), texts, "Checking the categories");
        List<Object> columns = new ArrayList<>();
        for (int c = 0; c < features.size(); c++) {
            boolean pandas = pandasType(features.get(c), binding.table()).contains("categories");
            columns.add(Json.object("name", candidates.get(c).name(), "values", values.get(c), "pandas", pandas));
        }
        Node placed = worker.apply(Json.object("do", "place", "columns", columns));
        return placed.get("categories").items();
    }

    private static String pandasType(Feature feature, Table table) {
        Metadata metadata = feature.plain()
                ? table.rows().schema().apply(feature.field().name()).metadata()
                : Metadata.empty();
        return metadata.contains(PANDAS_TYPE) ? metadata.getString(PANDAS_TYPE) : "";
    }

    /** This feed with one more column, which the worker adds to the model's margin. */
    PythonFeed withOffset(Feature offset) {
        return new PythonFeed(
                Lists.concat(features, List.of(offset)),
                Lists.concat(columns, List.of(PythonColumn.ofDoubles(Offsets.COLUMN))));
    }

    /** The table's columns that feed some of the inputs. */
    List<Field> reads(Predicate<PythonColumn> which) {
        return Feature.reads(IntStream.range(0, features.size())
                .filter(f -> which.test(columns.get(f)))
                .mapToObj(features::get));
    }

    List<Field> categorical() {
        return Feature.reads(IntStream.range(0, features.size())
                .filter(f -> columns.get(f).vocabulary() != null
                        || columns.get(f).hashed()
                        || (columns.get(f).dtype().equals(PythonColumn.TEXT)
                                && features.get(f).number() != null))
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
        boolean time = type instanceof DateType || type instanceof TimestampType || type instanceof TimestampNTZType;
        return type instanceof BooleanType ? "bool" : time ? PythonColumn.TIME : PythonColumn.TEXT;
    }

    /** A time goes as the microseconds since 1970: in the session's zone, unless pandas gave it a zone of its own. */
    private static Feature recast(Feature feature, Column value, PythonColumn column) {
        if (column.dtype().equals(PythonColumn.TIME)) {
            Column micros = column.pandas().contains("\"zone\"") ? functions.unix_micros(value) : localMicros(value);
            return new Feature(feature.name(), micros, null, feature.reads(), feature.plain());
        }
        return column.dtype().equals(PythonColumn.JSON)
                ? new Feature(feature.name(), null, functions.to_json(value), feature.reads(), feature.plain())
                : feature;
    }

    private static Column localMicros(Column time) {
        Column local = time.cast(DataTypes.TimestampNTZType);
        Column days = functions.unix_date(local.cast(DataTypes.DateType)).cast(DataTypes.LongType);
        Column seconds = days.multiply(86_400L)
                .plus(functions.hour(local).multiply(3600))
                .plus(functions.minute(local).multiply(60));
        Column withinMinute = functions.date_part(lit("SECONDS"), local).multiply(1_000_000);
        return seconds.multiply(1_000_000L).plus(withinMinute.cast(DataTypes.LongType));
    }

    /**
     * As pandas reads a file: whole numbers with a gap are doubles, unless they had a type that allows one, and cells that
     * all say true or false are booleans.
     */
    private PythonFeed surveyed(Binding binding, Set<String> declaredText) {
        Map<Integer, Column> misfits = new LinkedHashMap<>();
        for (int f = 0; f < columns.size(); f++) {
            Feature feature = features.get(f);
            if (columns.get(f).dtype().matches("int.*|bool")
                    && !columns.get(f).pandas().matches(".*\"(U?Int\\d+|boolean)\".*")) {
                misfits.put(
                        f, functions.count(when(requireNonNull(feature.number()).isNull(), 1)));
            } else if (columns.get(f).vocabulary() == null
                    && !declaredText.contains(columns.get(f).name())
                    && feature.isUntypedColumn()) {
                Column flag = requireNonNull(feature.text()).isin("True", "False", "TRUE", "FALSE", "true", "false");
                misfits.put(f, functions.count(when(functions.not(flag), 1)));
            }
        }
        if (misfits.isEmpty()) {
            return this;
        }
        Row counts = binding.survey(List.copyOf(misfits.values()));
        List<PythonColumn> settled = new ArrayList<>(columns);
        List<Feature> fed = new ArrayList<>(features);
        int at = 0;
        for (int f : misfits.keySet()) {
            PythonColumn column = columns.get(f);
            boolean fits = counts.getLong(at++) == 0;
            if (!column.dtype().equals(PythonColumn.TEXT)) {
                settled.set(f, fits ? column : column.as(PythonColumn.DOUBLE));
            } else if (fits && column.hashed()) {
                Column flag = functions.lower(fed.get(f).asText()).equalTo("true");
                fed.set(f, fed.get(f).withText(flag.cast(DataTypes.IntegerType).cast(DataTypes.StringType)));
            } else if (fits) {
                settled.set(f, column.as(PythonColumn.FLAG));
            }
        }
        return new PythonFeed(fed, settled);
    }

    /** How the features cross to Python once the named columns of the table have become doubles. */
    List<PythonColumn> widened(Set<String> names) {
        return Lists.indexed(
                columns.size(),
                f -> columns.get(f).dtype().matches("(int|float).*|bool")
                                && features.get(f).reads().stream().anyMatch(field -> names.contains(field.name()))
                        ? PythonColumn.ofDoubles(columns.get(f).name())
                        : columns.get(f));
    }
}
