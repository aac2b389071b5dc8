package io.qstress.internal.scoring;

import static org.apache.spark.sql.functions.udf;

import io.qstress.internal.spark.Sql;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/**
 * A row that starts with two values for each model: its scores and decisions under every variant, packed as bytes, and
 * its classes.
 */
public final class ScoredRow {
    /** The values that were carried beside the scores come after this many for each model. */
    public static final int PER_MODEL = 2;

    static final String SCORES = Sql.HIDDEN + "scores";
    static final String CLASSES = Sql.HIDDEN + "classes";
    static final DataType CLASSES_TYPE = DataTypes.createArrayType(DataTypes.StringType);

    /** A score, and a byte that is 1 for a positive decision. */
    static final int STRIDE = Double.BYTES + 1;

    private static final VarHandle DOUBLES =
            MethodHandles.byteArrayViewVarHandle(double[].class, ByteOrder.LITTLE_ENDIAN);

    private ScoredRow() {}

    /** The two columns of one model, whose names end as given. */
    static Stream<StructField> fields(String ending) {
        return Stream.of(
                DataTypes.createStructField(SCORES + ending, DataTypes.BinaryType, true),
                DataTypes.createStructField(CLASSES + ending, CLASSES_TYPE, true));
    }

    /** One model's scores and classes, and then the first values of a row. */
    static Row of(byte[] packed, String @Nullable [] classes, Row row, int carried) {
        @Nullable Object[] values = new Object[PER_MODEL + carried];
        values[0] = packed;
        values[1] = classes;
        for (int c = 0; c < carried; c++) {
            values[PER_MODEL + c] = row.get(c);
        }
        return RowFactory.create(values);
    }

    public static byte[] packed(Row row, int model) {
        return (byte[]) row.get(PER_MODEL * model);
    }

    /** NaN where the row is unscored. */
    public static double score(byte[] packed, int variant) {
        return (double) DOUBLES.get(packed, STRIDE * variant);
    }

    /** The same inside Spark's plan, with null where the row is unscored. */
    static Column score(Column packed, Column variant) {
        UDF2<byte[], Integer, @Nullable Double> score =
                (bytes, slot) -> Double.isNaN(score(bytes, slot)) ? null : score(bytes, slot);
        return udf(score, DataTypes.DoubleType).apply(packed, variant);
    }

    public static boolean positive(byte[] packed, int variant) {
        return decision(packed, variant) != 0;
    }

    /** 1 for a positive decision, else 0. */
    public static byte decision(byte[] packed, int variant) {
        return packed[STRIDE * variant + Double.BYTES];
    }

    /** A row's class under each variant, in a multiclass task; else none. */
    public static List<String> classes(Row row, int model) {
        int at = PER_MODEL * model + 1;
        return row.isNullAt(at)
                ? List.of()
                : row.get(at) instanceof String[] names ? Arrays.asList(names) : row.getList(at);
    }

    /** Where the threshold is NaN, the model's own decision stands. */
    static void put(byte[] packed, int variant, double score, boolean own, double threshold) {
        DOUBLES.set(packed, STRIDE * variant, Double.isFinite(score) ? score : Double.NaN);
        packed[STRIDE * variant + Double.BYTES] =
                (byte) (Double.isFinite(score) && (Double.isNaN(threshold) ? own : score > threshold) ? 1 : 0);
    }

    /** The same for values that come from Spark. */
    static void putNullable(
            byte[] packed, int variant, @Nullable Double score, @Nullable Boolean own, double threshold) {
        put(packed, variant, score == null ? Double.NaN : score, own != null && own, threshold);
    }

    /** Gives every variant the baseline's score, which stands for those that leave the row alone. */
    static void spreadBaseline(byte[] packed) {
        for (int filled = STRIDE; filled < packed.length; filled *= 2) {
            System.arraycopy(packed, 0, packed, filled, Math.min(filled, packed.length - filled));
        }
    }
}
