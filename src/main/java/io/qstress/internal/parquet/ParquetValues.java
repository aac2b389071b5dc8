package io.qstress.internal.parquet;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.schema.GroupType;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * How our own reader takes one Parquet column.
 *
 * @param type its type in Spark
 * @param read gives a value from its group and its place there. A time or a decimal is text, and a nested value a tree
 */
record ParquetValues(DataType type, Read read) {
    /** The field id that marks a column whose logical type the library does not know. */
    static final int UNKNOWN_TYPE = -16;

    private static final long JULIAN_DAY_OF_1970 = 2_440_588;

    interface Read {
        Object at(Group group, int field, int index);
    }

    /** Whether Spark's own reader would fail on a column. */
    static boolean beyondSpark(Type type) {
        String unread = "FLOAT16|UUID|INTERVAL|TIME\\(.*|TIMESTAMP\\(NANOS.*|DECIMAL\\((39|[4-9]\\d),.*";
        return type.isPrimitive()
                ? isUnknown(type) || logical(type).matches(unread)
                : type.asGroupType().getFields().stream().anyMatch(ParquetValues::beyondSpark);
    }

    static String logical(Type type) {
        return Objects.toString(type.getLogicalTypeAnnotation(), "");
    }

    private static boolean isUnknown(Type type) {
        return type.getId() != null && type.getId().intValue() == UNKNOWN_TYPE;
    }

    private static boolean isHalf(Type type) {
        return logical(type).equals("FLOAT16")
                || (isUnknown(type) && type.asPrimitiveType().getTypeLength() == 2);
    }

    static ParquetValues of(Type type) {
        ParquetValues one = type.isPrimitive() ? primitive(type.asPrimitiveType()) : nested(type.asGroupType());
        return type.isRepetition(Type.Repetition.REPEATED)
                ? new ParquetValues(
                        DataTypes.createArrayType(one.type), (group, field, unused) -> one.all(group, field))
                : one;
    }

    @Nullable
    Object orNull(Group group, int field) {
        boolean absent = group.getFieldRepetitionCount(field) == 0
                && !group.getType().getType(field).isRepetition(Type.Repetition.REPEATED);
        return absent ? null : read.at(group, field, 0);
    }

    private List<Object> all(Group group, int field) {
        return Lists.indexed(group.getFieldRepetitionCount(field), i -> read.at(group, field, i));
    }

    /** A map is read as a list of its keys and values. */
    private static ParquetValues nested(GroupType type) {
        if (logical(type).matches("LIST|MAP")) {
            Type repeated = type.getType(0);
            if (repeated.isPrimitive() || repeated.asGroupType().getFieldCount() > 1) {
                ParquetValues items = of(repeated);
                return new ParquetValues(
                        items.type, (group, field, index) -> items.read.at(group.getGroup(field, index), 0, 0));
            }
            ParquetValues item = of(repeated.asGroupType().getType(0));
            return new ParquetValues(DataTypes.createArrayType(item.type), (group, field, index) -> {
                Group list = group.getGroup(field, index);
                return Lists.indexed(list.getFieldRepetitionCount(0), i -> item.orNull(list.getGroup(0, i), 0));
            });
        }
        List<ParquetValues> parts = Lists.map(type.getFields(), ParquetValues::of);
        return new ParquetValues(
                new StructType(IntStream.range(0, parts.size())
                        .mapToObj(f -> DataTypes.createStructField(type.getFieldName(f), parts.get(f).type, true))
                        .toArray(StructField[]::new)),
                (group, field, index) -> {
                    Map<String, @Nullable Object> tree = Json.object();
                    IntStream.range(0, parts.size())
                            .forEach(f -> tree.put(
                                    type.getFieldName(f), parts.get(f).orNull(group.getGroup(field, index), f)));
                    return tree;
                });
    }

    private static ParquetValues primitive(PrimitiveType type) {
        String logical = logical(type);
        Read plain = switch (type.getPrimitiveTypeName()) {
            case BOOLEAN -> Group::getBoolean;
            case INT32 -> (group, field, index) -> (long) group.getInteger(field, index);
            case INT64 -> Group::getLong;
            case FLOAT -> Group::getFloat;
            case DOUBLE -> Group::getDouble;
            case INT96 -> (group, field, index) -> group.getInt96(field, index).getBytes();
            default -> (group, field, index) -> group.getBinary(field, index).getBytes();
        };
        BiFunction<DataType, UnaryOperator<Object>, ParquetValues> as = (spark, convert) ->
                new ParquetValues(spark, (group, field, index) -> convert.apply(plain.at(group, field, index)));
        ChronoUnit unit = logical.contains("NANOS")
                ? ChronoUnit.NANOS
                : logical.contains("MICROS") ? ChronoUnit.MICROS : ChronoUnit.MILLIS;
        if (type.getLogicalTypeAnnotation() instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation decimal) {
            int digits = decimal.getPrecision();
            int scale = decimal.getScale();
            return as.apply(digits > 38 ? DataTypes.StringType : DataTypes.createDecimalType(digits, scale), value -> {
                BigInteger unscaled =
                        value instanceof Long whole ? BigInteger.valueOf(whole) : new BigInteger((byte[]) value);
                return new BigDecimal(unscaled, scale).toPlainString();
            });
        } else if (logical.startsWith("TIMESTAMP")) {
            boolean zoned = logical.endsWith("true)");
            return as.apply(
                    zoned ? DataTypes.TimestampType : DataTypes.TimestampNTZType,
                    value -> Instant.EPOCH.plus((Long) value, unit).toString().replace("Z", zoned ? "Z" : ""));
        } else if (logical.startsWith("TIME(")) {
            return as.apply(
                    DataTypes.StringType,
                    value -> LocalTime.MIDNIGHT.plus((Long) value, unit).format(DateTimeFormatter.ISO_LOCAL_TIME));
        } else if (isHalf(type)) {
            return as.apply(
                    DataTypes.FloatType, value -> half(littleEndian(value).getShort()));
        }
        return switch (logical) {
            case "STRING", "ENUM", "JSON" -> as.apply(DataTypes.StringType, value -> new String((byte[]) value, UTF_8));
            case "UUID" -> as.apply(DataTypes.StringType, value -> uuid(ByteBuffer.wrap((byte[]) value)));
            case "DATE" ->
                as.apply(
                        DataTypes.DateType,
                        value -> LocalDate.ofEpochDay((Long) value).toString());
            case "INTEGER(64,false)" ->
                as.apply(DataTypes.createDecimalType(20, 0), value -> Long.toUnsignedString((Long) value));
            case "INTEGER(32,false)" -> as.apply(DataTypes.LongType, value -> (Long) value & 0xffffffffL);
            case "INTEGER(8,true)" -> new ParquetValues(DataTypes.ByteType, plain);
            case "INTEGER(16,true)", "INTEGER(8,false)" -> new ParquetValues(DataTypes.ShortType, plain);
            default ->
                switch (type.getPrimitiveTypeName()) {
                    case BOOLEAN -> new ParquetValues(DataTypes.BooleanType, plain);
                    case INT32 -> new ParquetValues(DataTypes.IntegerType, plain);
                    case INT64 -> new ParquetValues(DataTypes.LongType, plain);
                    case FLOAT -> new ParquetValues(DataTypes.FloatType, plain);
                    case DOUBLE -> new ParquetValues(DataTypes.DoubleType, plain);
                    case INT96 -> as.apply(DataTypes.TimestampType, value -> int96(littleEndian(value)));
                    default -> new ParquetValues(DataTypes.BinaryType, plain);
                };
        };
    }

    private static ByteBuffer littleEndian(Object bytes) {
        return ByteBuffer.wrap((byte[]) bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    private static String uuid(ByteBuffer bytes) {
        return new UUID(bytes.getLong(), bytes.getLong()).toString();
    }

    private static String int96(ByteBuffer bytes) {
        return Instant.EPOCH
                .plusNanos(bytes.getLong())
                .plus(bytes.getInt() - JULIAN_DAY_OF_1970, ChronoUnit.DAYS)
                .toString();
    }

    /** IEEE 754's binary16: a sign, five bits of exponent and ten of fraction. */
    private static float half(short bits) {
        int exponent = (bits >> 10) & 31;
        int fraction = bits & 1023;
        float size = exponent == 31
                ? (fraction == 0 ? Float.POSITIVE_INFINITY : Float.NaN)
                : Math.scalb((float) (exponent == 0 ? 2 * fraction : 1024 + fraction), exponent - 25);
        return bits < 0 ? -size : size;
    }
}
