package io.qstress.internal.parquet;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.col;

import io.qstress.internal.files.Listing;
import io.qstress.internal.files.Storage;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.IOUtils;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.io.ColumnIOFactory;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.SerializableConfiguration;
import org.apache.spark.util.TaskCompletionListener;
import org.jspecify.annotations.Nullable;

/** Reads, row by row, files of one schema that Spark's own reader refuses. It is several times slower than that one. */
final class ParquetRows {
    private ParquetRows() {}

    /** Reads some of the files' columns, given by the names that they get in the table. The partition columns follow them. */
    static Dataset<Row> read(
            SparkSession spark, Listing files, Configuration hadoop, Map<String, Type> columns, Consumer<String> warn) {
        List<String> names = List.copyOf(columns.keySet());
        List<String> stored = Lists.map(columns.values(), Type::getName);
        List<DataType> types =
                Lists.map(columns.values(), type -> ParquetValues.of(type).type());
        List<String> keys = Lists.filter(files.files().get(0).partition().keySet(), key -> !stored.contains(key));
        List<Listing.DataFile> all = files.files();
        SerializableConfiguration conf = new SerializableConfiguration(hadoop);
        JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
        // Each file's row groups are dealt out to this many tasks.
        int shares = (int) Math.max(
                1, all.stream().mapToLong(Listing.DataFile::length).max().orElseThrow() >> 27);
        int tasks = all.size() * shares;
        JavaRDD<Row> rows = context.parallelize(
                        new ArrayList<>(IntStream.range(0, tasks).boxed().toList()), tasks)
                .flatMap(task -> rows(all.get(task / shares), task % shares, shares, stored, keys, conf.value()));
        Dataset<Row> carried = spark.createDataFrame(
                rows,
                new StructType(IntStream.range(0, names.size() + keys.size())
                        .mapToObj(c -> DataTypes.createStructField(
                                "c" + c, c < names.size() ? carrier(types.get(c)) : DataTypes.StringType, true))
                        .toArray(StructField[]::new)));
        List<Column> typed = new ArrayList<>();
        for (int c = 0; c < names.size(); c++) {
            Column value = col("c" + c);
            boolean fine = ParquetValues.logical(requireNonNull(columns.get(names.get(c))))
                            .startsWith("TIMESTAMP(NANOS")
                    && !carried.filter(value.rlike("\\.\\d{9}")).isEmpty();
            if (fine) {
                warn.accept(names.get(c)
                        + " has times to the nanosecond, which Spark's timestamps would cut, so it is read as text.");
            }
            typed.add((fine
                            ? value
                            : isNested(types.get(c))
                                    ? functions.from_json(value, types.get(c))
                                    : value.cast(types.get(c)))
                    .as(names.get(c)));
        }
        for (int k = 0; k < keys.size(); k++) {
            String key = keys.get(k);
            String texts = all.stream()
                    .map(file -> file.partition().getOrDefault(key, ""))
                    .collect(Collectors.joining(" "));
            String plain = texts.matches(".*\\d-.*") ? "date" : texts.contains(".") ? "double" : "bigint";
            String type = files.codes().contains(key) ? "string" : texts.contains(":") ? "timestamp" : plain;
            typed.add(col("c" + (names.size() + k)).cast(type).as(key));
        }
        return Sql.select(carried, typed);
    }

    private static boolean isNested(DataType type) {
        return type instanceof ArrayType || type instanceof StructType;
    }

    private static DataType carrier(DataType type) {
        boolean asItIs = List.of(DataTypes.FloatType, DataTypes.DoubleType, DataTypes.BooleanType, DataTypes.BinaryType)
                .contains(type);
        return Sql.isWhole(type) ? DataTypes.LongType : asItIs ? type : DataTypes.StringType;
    }

    private static Iterator<Row> rows(
            Listing.DataFile file, int share, int shares, List<String> stored, List<String> keys, Configuration hadoop)
            throws IOException {
        ParquetFileReader reader = Footer.open(file.path(), hadoop);
        TaskContext.get().addTaskCompletionListener((TaskCompletionListener) task -> IOUtils.closeStream(reader));
        MessageType whole = reader.getFileMetaData().getSchema();
        MessageType schema = new MessageType(whole.getName(), Lists.map(stored, whole::getType));
        reader.setRequestedSchema(schema);
        List<ParquetValues> columns = Lists.map(schema.getFields(), ParquetValues::of);
        List<BlockMetaData> groups = reader.getRowGroups();
        return new Iterator<>() {
            private int group = groups.size() * share / shares;
            private long left;
            private @Nullable RecordReader<Group> records;

            @Override
            public boolean hasNext() {
                for (; left == 0 && group < groups.size() * (share + 1) / shares; group++) {
                    left = groups.get(group).getRowCount();
                    try {
                        records = left == 0
                                ? null
                                : new ColumnIOFactory()
                                        .getColumnIO(schema)
                                        .getRecordReader(reader.readRowGroup(group), new GroupRecordConverter(schema));
                    } catch (IOException e) {
                        throw Storage.failure("read", file.shown(), e);
                    }
                }
                return left > 0;
            }

            @Override
            public Row next() {
                if (!hasNext()) {
                    throw new NoSuchElementException();
                }
                left--;
                Group record = requireNonNull(records).read();
                @Nullable Object[] values = new Object[columns.size() + keys.size()];
                for (int c = 0; c < columns.size(); c++) {
                    Object value = columns.get(c).orNull(record, c);
                    values[c] = value != null && isNested(columns.get(c).type()) ? Json.compact(value) : value;
                }
                for (int k = 0; k < keys.size(); k++) {
                    String value = file.partition().getOrDefault(keys.get(k), "");
                    values[columns.size() + k] = value.isEmpty() ? null : value;
                }
                return RowFactory.create(values);
            }
        };
    }
}
