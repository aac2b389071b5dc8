package io.qstress.internal.parquet;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Listing;
import io.qstress.internal.files.ReaderOptions;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.ParallelJobs;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Secrets;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;

/**
 * Parquet files as one table. Spark would take one file's schema for all, so every footer is read. Files of each schema
 * are read on their own, and set under each other by their columns' names.
 *
 * @param index the columns that pandas wrote as a frame's index
 */
public record ParquetTable(Dataset<Row> rows, List<String> index, List<String> warnings) {
    private static final int MOST_SCHEMAS = 100;

    /** The files that share a schema. */
    private record Part(String file, Dataset<Row> rows) {}

    public static ParquetTable open(
            SparkSession spark,
            Listing files,
            Configuration hadoop,
            Map<String, String> options,
            List<String> dropped) {
        Map<MessageType, MessageType> known = new ConcurrentHashMap<>();
        List<MessageType> schemas = ParallelJobs.each(
                files.files(),
                file -> known.computeIfAbsent(Footer.read(file, hadoop).getSchema(), schema -> schema));
        Map<List<Type>, List<Listing.DataFile>> alike = new LinkedHashMap<>();
        IntStream.range(0, schemas.size())
                .forEach(f -> alike.computeIfAbsent(schemas.get(f).getFields(), unused -> new ArrayList<>())
                        .add(files.files().get(f)));
        if (alike.size() > MOST_SCHEMAS) {
            throw new InvalidJobException(
                    "Cannot read " + Secrets.redact(files.roots().get(0)) + ": its files have " + alike.size()
                            + " different schemas, and at most " + MOST_SCHEMAS
                            + " are merged. Pick some with a path such as folder/2026-*.");
        }
        Set<String> all = Stream.concat(
                        alike.keySet().stream().flatMap(List::stream).map(Type::getName),
                        files.files().get(0).partition().keySet().stream())
                .collect(Collectors.toCollection(LinkedHashSet::new));
        String[] gone = dropped.stream()
                .map(name -> Names.find("the column", name, all))
                .toArray(String[]::new);
        List<String> warnings = new ArrayList<>();
        List<Part> parts = new ArrayList<>();
        alike.forEach((columns, own) -> parts.add(new Part(
                own.get(0).shown(),
                read(spark, files.only(own), hadoop, options, columns, gone, alike.size() > 1, warnings::add))));
        return new ParquetTable(union(parts, warnings::add), index(files.files().get(0), hadoop), warnings);
    }

    private static Dataset<Row> read(
            SparkSession spark,
            Listing files,
            Configuration hadoop,
            Map<String, String> options,
            List<Type> columns,
            String[] gone,
            boolean several,
            Consumer<String> warn) {
        List<Type> kept = Lists.filter(columns, type -> !List.of(gone).contains(type.getName()));
        Set<String> folded =
                Set.copyOf(Lists.map(columns, type -> type.getName().toLowerCase(Locale.ROOT)));
        boolean caseCounts = Boolean.parseBoolean(spark.conf().get("spark.sql.caseSensitive"));
        boolean twins = !caseCounts && folded.size() < columns.size();
        Dataset<Row> rows;
        if (twins || columns.stream().anyMatch(ParquetValues::beyondSpark)) {
            List<String> names = Names.unique(Lists.map(kept, Type::getName));
            Map<String, Type> named = new LinkedHashMap<>();
            for (int c = 0; c < names.size(); c++) {
                named.put(names.get(c), kept.get(c));
                if (!names.get(c).equals(kept.get(c).getName())) {
                    warn.accept("The column " + kept.get(c).getName()
                            + " differs from another only by case, so it is read as " + names.get(c) + ".");
                }
            }
            rows = ParquetRows.read(spark, files, hadoop, named, warn);

        } else {
            // Only files of Spark 2 and Hive use another calendar, and Spark's say so themselves.
            Map<String, String> calendar = Stream.of("datetime", "int96")
                    .filter(kind ->
                            !spark.sessionState().conf().contains("spark.sql.parquet." + kind + "RebaseModeInRead"))
                    .collect(Collectors.toMap(kind -> kind + "RebaseMode", unused -> "CORRECTED"));
            rows = files.load(
                    () -> spark.read().format("parquet").options(calendar).options(options),
                    new ReaderOptions(options));
        }
        // pandas gives a column of nothing but nulls a type of its own, which any other file's should override.
        for (Type type : several ? kept : List.<Type>of()) {
            rows = ParquetValues.logical(type).equals("UNKNOWN") ? rows.withColumn(type.getName(), lit(null)) : rows;
        }
        return rows.drop(gone);
    }

    private static Dataset<Row> union(List<Part> parts, Consumer<String> warn) {
        if (parts.size() == 1) {
            return parts.get(0).rows();
        }
        Map<String, Map<Part, DataType>> byName = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        List<String> names = new ArrayList<>();
        for (Part part : parts) {
            for (StructField field : part.rows().schema().fields()) {
                if (!byName.containsKey(field.name())) {
                    names.add(field.name());
                }
                byName.computeIfAbsent(field.name(), unused -> new LinkedHashMap<>())
                        .put(part, field.dataType());
            }
        }
        Map<Part, List<Column>> columns = new HashMap<>();
        for (String name : names) {
            Map<Part, DataType> own = requireNonNull(byName.get(name));
            DataType type = widest(name, own, warn);
            for (Part part : parts) {
                Column value = own.containsKey(part) ? Sql.named(name) : lit(null);
                columns.computeIfAbsent(part, unused -> new ArrayList<>())
                        .add(value.cast(type).as(name));
            }
            Lists.first(parts, part -> !own.containsKey(part))
                    .ifPresent(part -> warn.accept("The column " + name + " is in "
                            + own.keySet().iterator().next().file() + " but not in " + part.file()
                            + ", whose rows get null. If it was renamed, give all files the same name for it."));
        }
        return parts.stream()
                .map(part -> Sql.select(part.rows(), columns.getOrDefault(part, List.of())))
                .reduce(Dataset::union)
                .orElseThrow();
    }

    private static DataType widest(String name, Map<Part, DataType> own, Consumer<String> warn) {
        Map<String, Map.Entry<Part, DataType>> distinct = new LinkedHashMap<>();
        own.entrySet().stream()
                .filter(entry -> !entry.getValue().equals(DataTypes.NullType))
                .forEach(entry -> distinct.putIfAbsent(entry.getValue().catalogString(), entry));
        List<DataType> types = Lists.map(distinct.values(), Map.Entry::getValue);
        if (types.size() <= 1) {
            return types.isEmpty() ? DataTypes.StringType : types.get(0).asNullable();
        }
        String found = distinct.values().stream()
                .limit(3)
                .map(entry -> entry.getValue().simpleString() + " in "
                        + entry.getKey().file())
                .collect(Collectors.joining(" and "));
        if (!types.stream().allMatch(NumericType.class::isInstance)) {
            throw new InvalidJobException("Cannot read the column " + name + ": it is " + found
                    + ". Give it one type in all files, or leave it out with input.drop.");
        }
        int scale = types.stream()
                .mapToInt(type -> type instanceof DecimalType decimal ? decimal.scale() : 0)
                .max()
                .orElseThrow();
        int digits = scale
                + types.stream()
                        .mapToInt(type -> type instanceof DecimalType decimal
                                ? decimal.precision() - decimal.scale()
                                : Sql.isWhole(type) ? 19 : 99)
                        .max()
                        .orElseThrow();
        DataType widest = types.stream().allMatch(Sql::isWhole)
                ? types.stream()
                        .max(Comparator.comparingInt(DataType::defaultSize))
                        .orElseThrow()
                : digits <= 38 ? DataTypes.createDecimalType(digits, scale) : DataTypes.DoubleType;
        warn.accept("The column " + name + " is " + found + ". It is read as " + widest.simpleString() + ".");
        return widest;
    }

    private static List<String> index(Listing.DataFile file, Configuration hadoop) {
        try {
            String pandas = Footer.read(file, hadoop).getKeyValueMetaData().getOrDefault("pandas", "{}");
            // A plain range is described by an object, and has no column.
            return Node.parse(file.shown(), pandas).get("index_columns").items().stream()
                    .filter(item -> !item.isObject())
                    .map(Node::text)
                    .toList();
        } catch (IOException e) {
            return List.of();
        }
    }

    /** Marks the index, on which a model was not fitted. */
    public Table withIndex(Table table) {
        UnaryOperator<Field> indexed =
                field -> new Field(field.name(), field.type(), field.text(), field.stray(), true);
        return Table.of(
                table.rows(),
                Lists.map(table.fields(), field -> index.contains(field.name()) ? indexed.apply(field) : field));
    }
}
