package io.qstress.internal.notebook;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;

import io.qstress.internal.files.Storage;
import io.qstress.internal.python.Packet;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * A pandas frame on its way into Spark and back, as a file of {@link Packet messages}. Every value takes eight bytes: a
 * double, a long, or the place of a text in the header. So no version of Arrow, and no Python on the executors, is needed.
 */
final class PandasFrames {
    private static final int ROWS_PER_PART = 1 << 16;

    private PandasFrames() {}

    static Dataset<Row> read(SparkSession spark, String file) {
        JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
        try (InputStream in = new BufferedInputStream(Files.newInputStream(java.nio.file.Path.of(file)))) {
            Node frame = Packet.read(in).fields();
            List<Node> columns = frame.get("columns").items();
            List<Broadcast<Object[]>> parts = new ArrayList<>();
            for (int p = frame.get("parts").integer(); p > 0; p--) {
                Packet part = Packet.read(in);
                parts.add(context.broadcast(new Object[] {part.header(), part.body()}));
            }
            List<String> types = Lists.map(columns, column -> column.get("type").text());
            List<Integer> numbers =
                    new ArrayList<>(IntStream.range(0, parts.size()).boxed().toList());
            JavaRDD<Row> rows = context.parallelize(numbers, Math.max(1, parts.size()))
                    .flatMap(p -> rows(parts.get(p).value(), types));
            StructField[] carried = new StructField[types.size()];
            List<Column> typed = new ArrayList<>();
            for (int c = 0; c < types.size(); c++) {
                Node column = columns.get(c);
                MetadataBuilder metadata = new MetadataBuilder()
                        .putString("qstress.pandas", column.get("pandas").text());
                carried[c] = DataTypes.createStructField("c" + c, carrier(types.get(c)), true);
                typed.add(typed("c" + c, types.get(c)).as(column.get("name").text(), metadata.build()));
            }
            return Sql.select(spark.createDataFrame(rows, new StructType(carried)), typed);
        } catch (IOException e) {
            throw Storage.failure("read", file, e);
        }
    }

    private static DataType carrier(String type) {
        return type.equals("string")
                ? DataTypes.StringType
                : type.matches("double|float") ? DataTypes.DoubleType : DataTypes.LongType;
    }

    /** Times come as the microseconds since 1970. */
    private static Column typed(String name, String type) {
        String days = "date_from_unix_date(int((" + name + " - pmod(" + name + ", 86400000000)) div 86400000000))";
        return switch (type) {
            case "timestamp" -> functions.timestamp_micros(col(name));
            case "date" -> expr(days);
            case "timestamp_ntz" ->
                expr("cast(" + days + " AS timestamp_ntz) + make_dt_interval(0, 0, 0, cast(pmod(" + name
                        + ", 86400000000) AS decimal(18, 0)) * 0.000001)");
            case "boolean" -> col(name).notEqual(0);
            default -> col(name).cast(type);
        };
    }

    private static Iterator<Row> rows(Object[] part, List<String> types) {
        Node header = Packet.fields((String) part[0]);
        ByteBuffer body = Packet.view((byte[]) part[1]);
        int size = header.get("rows").integer();
        List<List<String>> texts = Lists.map(header.get("texts").items(), Node::texts);
        List<DataType> carriers = Lists.map(types, PandasFrames::carrier);
        return IntStream.range(0, size)
                .mapToObj(i -> {
                    @Nullable Object[] values = new Object[types.size()];
                    for (int c = 0; c < values.length; c++) {
                        long bits = body.getLong(Long.BYTES * (c * size + i));
                        if (carriers.get(c) instanceof DoubleType) {
                            double real = Double.longBitsToDouble(bits);
                            values[c] = Double.isNaN(real) ? null : (Object) real;
                        } else if (bits != Long.MIN_VALUE) {
                            boolean text = carriers.get(c) instanceof StringType;
                            values[c] = text ? texts.get(c).get((int) bits) : (Object) bits;
                        }
                    }
                    return RowFactory.create(values);
                })
                .iterator();
    }

    /** The columns are numbers, booleans or text. The rows were on the driver before, so they fit there. */
    static void write(Dataset<Row> table, List<String> names, String file) {
        Dataset<Row> chosen = Sql.select(table, Sql.named(names));
        List<DataType> types =
                Stream.of(chosen.schema().fields()).map(StructField::dataType).toList();
        List<Row> rows = Stages.run(table.sparkSession(), "Collecting the rows", chosen::collectAsList);
        try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(java.nio.file.Path.of(file)))) {
            for (int from = 0; from == 0 || from < rows.size(); from += ROWS_PER_PART) {
                part(rows.subList(from, Math.min(rows.size(), from + ROWS_PER_PART)), types)
                        .write(out);
            }
        } catch (IOException e) {
            throw Storage.failure("write", file, e);
        }
    }

    private static Packet part(List<Row> rows, List<DataType> types) {
        byte[] bytes = new byte[Long.BYTES * rows.size() * types.size()];
        ByteBuffer body = Packet.view(bytes);
        List<Object> columns = new ArrayList<>();
        for (int c = 0; c < types.size(); c++) {
            Map<Object, Long> codes = new LinkedHashMap<>();
            boolean whole = Sql.isWhole(types.get(c));
            boolean real = !whole && types.get(c) instanceof NumericType;
            for (Row row : rows) {
                Object value = row.get(c);
                if (real) {
                    body.putDouble(value == null ? Double.NaN : ((Number) value).doubleValue());
                } else if (value == null) {
                    body.putLong(Long.MIN_VALUE);
                } else if (whole) {
                    body.putLong(((Number) value).longValue());
                } else {
                    body.putLong(codes.computeIfAbsent(value, unused -> (long) codes.size()));
                }
            }
            columns.add(Json.object("kind", real ? "real" : whole ? "whole" : "coded", "values", codes.keySet()));
        }
        return new Packet(Json.compact(Json.object("rows", rows.size(), "columns", columns)), bytes);
    }
}
