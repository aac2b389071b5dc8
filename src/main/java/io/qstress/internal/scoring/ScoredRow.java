package io.qstress.internal.scoring;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.udf;

import io.qstress.api.Task;
import io.qstress.internal.block.Images;
import io.qstress.internal.block.RowBlock;
import io.qstress.internal.block.Vector;
import io.qstress.internal.model.BlockModel;
import io.qstress.internal.model.BlockScores;
import io.qstress.internal.spark.Sql;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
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
 * Scores on their way through Spark's rows, as they are where Spark repeats the rows, or where rows are written. Such a row starts
 * with two values for each model: its scores and decisions under every variant, packed as bytes, and its classes.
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

    /** The two columns of one model. */
    static Stream<StructField> fields() {
        return Stream.of(
                DataTypes.createStructField(SCORES, DataTypes.BinaryType, true),
                DataTypes.createStructField(CLASSES, CLASSES_TYPE, true));
    }

    /** Their names, where a row may hold those of several models. */
    static List<String> names(int model) {
        return List.of(SCORES + "Of" + model, CLASSES + "Of" + model);
    }

    /** The blocks' rows, each with the first model's scores and classes, and then some of its fetched values. */
    static Iterator<Row> rows(Iterator<ScoredBlock> blocks, int[] carried) {
        return new Iterator<>() {
            private @Nullable ScoredBlock block;
            private int next;

            @Override
            public boolean hasNext() {
                return (block != null && next < block.size()) || blocks.hasNext();
            }

            @Override
            public Row next() {
                if (block == null || next == block.size()) {
                    block = blocks.next();
                    next = 0;
                }
                return row(block, next++, carried);
            }
        };
    }

    private static Row row(ScoredBlock block, int row, int[] carried) {
        BlockScores scores = block.models().get(0);
        byte[] packed = new byte[STRIDE * block.variants()];
        for (int v = 0; v < block.variants(); v++) {
            put(packed, v, scores.scores(v)[row], scores.positive(v)[row] != 0, Double.NaN);
        }
        @Nullable Object[] values = new Object[PER_MODEL + carried.length];
        values[0] = packed;
        values[1] = scores.classes() == null
                ? null
                : IntStream.range(0, block.variants())
                        .mapToObj(v -> scores.predicted(v, row))
                        .toArray(String[]::new);
        for (int c = 0; c < carried.length; c++) {
            values[PER_MODEL + c] = block.rows().fetched(carried[c]).get(row);
        }
        return RowFactory.create(values);
    }

    /** Stores what a row has packed for one variant. */
    interface Unpacker {
        void store(Object packed, int variant, Vector into, int row);
    }

    /** A vector for each variant, from the fetched values in one place. */
    static Images unpack(RowBlock block, Vector.Kind kind, int place, Unpacker unpacker) {
        Vector[] images = new Vector[block.variants()];
        for (int v = 0; v < images.length; v++) {
            images[v] = block.fresh(kind);
            for (int i = 0; i < block.size(); i++) {
                unpacker.store(requireNonNull(block.fetched(place).objects[i]), v, images[v], i);
            }
        }
        return new Images(images, IntStream.range(0, images.length).toArray());
    }

    /** Fills a block's scores from two fetched values, which hold them packed. */
    static BlockModel unpacking(int place, Task task) {
        return block -> {
            Vector classes = block.fetched(place + 1);
            for (int i = 0; task == Task.MULTICLASS && i < block.size(); i++) {
                classes.objects[i] = RowFactory.create(classes.objects[i]).getList(0);
            }
            Unpacker score = (packed, v, into, row) -> into.numbers[row] = score((byte[]) packed, v);
            Unpacker decision = (packed, v, into, row) -> into.set(row, positive((byte[]) packed, v));
            Unpacker name = (names, v, into, row) -> into.objects[row] = ((List<?>) names).get(v);
            return new BlockScores(
                    unpack(block, Vector.Kind.DOUBLE, place, score),
                    unpack(block, Vector.Kind.FLAG, place, decision),
                    task == Task.MULTICLASS ? unpack(block, Vector.Kind.OBJECT, place + 1, name) : null);
        };
    }

    public static byte[] packed(Row row) {
        return (byte[]) row.get(0);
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
        return packed[STRIDE * variant + Double.BYTES] != 0;
    }

    /** A row's class under each variant, in a multiclass task; else none. */
    public static List<String> classes(Row row) {
        return row.get(1) instanceof String[] names ? Arrays.asList(names) : List.of();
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
