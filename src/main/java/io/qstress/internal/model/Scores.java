package io.qstress.internal.model;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Task;
import io.qstress.internal.spark.Rewrite;
import io.qstress.internal.spark.Sql;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.api.java.UDF3;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.storage.StorageLevel;
import org.jspecify.annotations.Nullable;

/**
 * A table with its scores under every variant side by side in each row, with no join and no shuffle.
 *
 * <p>A row is repeated once for each variant, moved, and scored. The repeats stay next to each other, so a function that
 * remembers the last few scores can fold them into the last repeat, which alone goes on.
 */
public final class Scores implements AutoCloseable {
    /** The columns that a model adds to the rows. The third needs decisions, and the fourth a multiclass task. */
    public static final List<String> ADDED =
            List.of("qstress_score", "qstress_baseline_score", "qstress_flipped", "qstress_class");

    private static final String VARIANT = Sql.HIDDEN + "variant";
    private static final String PLACE = Sql.HIDDEN + "place";
    private static final String SLOT = Sql.HIDDEN + "slot";
    /** The number of repeats in the last of them, and 0 in the others. */
    private static final String REPEATS = Sql.HIDDEN + "repeats";

    private static final String CARRIED = Sql.HIDDEN + "carried";
    private static final String SCORES = Sql.HIDDEN + "scores";
    private static final String CLASSES = Sql.HIDDEN + "classes";
    private static final VarHandle DOUBLES =
            MethodHandles.byteArrayViewVarHandle(double[].class, ByteOrder.LITTLE_ENDIAN);

    private final BoundModel model;
    private final Rewrite rewrite;
    private @Nullable Dataset<Row> stored;

    public Scores(BoundModel model, Rewrite rewrite) {
        this.model = model;
        this.rewrite = rewrite;
    }

    /** Keeps a costly model's scored table on the executors, from its first use until {@link #close}, to score it once. */
    public void storeIfCostly() {
        stored = model.costly() ? score(allColumns(), 0).persist(StorageLevel.MEMORY_AND_DISK()) : null;
    }

    @Override
    public void close() {
        if (stored != null) {
            stored.unpersist();
        }
    }

    /** Some values of each untouched row, after two columns that {@link #read} and {@link #classes(Row)} read. */
    public Dataset<Row> beside(List<Column> values) {
        List<Column> named = IntStream.range(0, values.size())
                .mapToObj(i -> values.get(i).as(Sql.HIDDEN + "value" + i))
                .toList();
        return stored == null
                ? score(named, 0)
                : stored.select(Stream.concat(Stream.of(col(SCORES), col(CLASSES)), named.stream())
                        .toArray(Column[]::new));
    }

    /** Fills in a row's score under each variant. It is NaN where the row is unscored. */
    public static void read(Row row, double[] scores) {
        byte[] bytes = (byte[]) row.get(0);
        for (int v = 0; v < scores.length; v++) {
            scores[v] = (double) DOUBLES.get(bytes, Double.BYTES * v);
        }
    }

    /** A row's class under each variant, in a multiclass task; else none. */
    public static List<String> classes(Row row) {
        return row.isNullAt(1) ? List.of() : row.getList(1);
    }

    /**
     * The untouched rows, and the columns that a model adds to them in one variant.
     *
     * @param rows the table's columns and some working ones
     * @param added expressions over those
     */
    public record Scored(Dataset<Row> rows, List<Column> added) {}

    public Scored at(int variant) {
        int slot = stored != null ? variant : 1;
        Column score = scoreIn(slot);
        Column baseline = scoreIn(0);
        Column predicted = when(score.isNotNull(), col(CLASSES).apply(slot));
        Column flipped = model.meaning().task() == Task.MULTICLASS
                ? predicted.notEqual(when(baseline.isNotNull(), col(CLASSES).apply(0)))
                : score.gt(model.threshold()).notEqual(baseline.gt(model.threshold()));
        List<Column> all = List.of(score, baseline, flipped, predicted);
        List<String> names = ADDED.subList(0, model.meaning().task() == Task.MULTICLASS ? 4 : model.decides() ? 3 : 2);
        return new Scored(
                stored != null ? stored : score(allColumns(), variant),
                IntStream.range(0, names.size())
                        .mapToObj(i -> all.get(i).as(names.get(i)))
                        .toList());
    }

    private static Column scoreIn(int slot) {
        UDF1<byte[], @Nullable Double> score = bytes -> {
            double value = (double) DOUBLES.get(bytes, Double.BYTES * slot);
            return Double.isNaN(value) ? null : value;
        };
        return udf(score, DataTypes.DoubleType).apply(col(SCORES));
    }

    private List<Column> allColumns() {
        return Stream.of(rewrite.table().rows().columns())
                .map(name -> Sql.named(name).as(name))
                .toList();
    }

    /** Scores all variants or, where {@code only} is above 0, the baseline and that one. */
    private Dataset<Row> score(List<Column> carried, int only) {
        int slots = only > 0 ? 2 : rewrite.variants();
        Column wanted = only > 0
                ? functions.array(lit(0), Sql.parameter(only))
                : model.costly()
                        ? rewrite.variantsThatChange()
                        : lit(IntStream.range(0, slots).toArray());
        Dataset<Row> listed = rewrite.table().rows().withColumn(REPEATS, wanted);
        Dataset<Row> repeated = listed.select(
                col("*"),
                functions.size(col(REPEATS)).as(SLOT),
                functions.posexplode(col(REPEATS)).as(new String[] {PLACE, VARIANT}));
        Column last = col(PLACE).equalTo(col(SLOT).minus(1));
        List<Column> columns = new ArrayList<>(rewrite.columns(col(VARIANT)));
        columns.add(col(only > 0 ? PLACE : VARIANT).as(SLOT));
        columns.add(when(last, col(SLOT)).otherwise(0).as(REPEATS));
        columns.add(when(last, functions.struct(carried.toArray(Column[]::new))).as(CARRIED));
        Dataset<Row> scored =
                model.adapter().score(repeated.select(columns.toArray(Column[]::new)), List.of(SLOT, REPEATS, CARRIED));
        Column classes = model.meaning().task() != Task.MULTICLASS
                ? lit(null).cast(DataTypes.createArrayType(DataTypes.StringType))
                : udf(new ClassFold(slots), DataTypes.createArrayType(DataTypes.StringType))
                        .asNondeterministic()
                        .apply(col(SLOT), col(REPEATS), col(Adapter.CLASS));
        Column scores = udf(new ScoreFold(slots), DataTypes.BinaryType)
                .asNondeterministic()
                .apply(col(SLOT), col(REPEATS), col(Adapter.SCORE));
        return scored.select(scores.as(SCORES), classes.as(CLASSES), col(CARRIED))
                .filter(col(SCORES).isNotNull())
                .select(SCORES, CLASSES, CARRIED + ".*");
    }

    public static InvalidJobException dropped() {
        return new InvalidJobException(
                "Cannot audit the pipeline: it drops or reorders rows, as a stage with handleInvalid = skip does."
                        + " Fit it with handleInvalid = keep, or leave those rows out with input.where.");
    }

    /** A variant that is not among the repeats leaves the row unchanged, and so has the baseline's score. */
    private static final class ScoreFold implements UDF3<Integer, Integer, @Nullable Double, byte @Nullable []> {
        private static final long serialVersionUID = 1L;

        private final byte[] bytes;
        private int seen;

        ScoreFold(int slots) {
            bytes = new byte[Double.BYTES * slots];
        }

        @Override
        public byte @Nullable [] call(Integer slot, Integer repeats, @Nullable Double score) {
            double value = score == null || !Double.isFinite(score) ? Double.NaN : score;
            if ((slot == 0) != (seen++ == 0) || (repeats > 0 && repeats != seen)) {
                throw dropped();
            }
            int end = slot == 0 ? bytes.length : Double.BYTES * (slot + 1);
            for (int at = Double.BYTES * slot; at < end; at += Double.BYTES) {
                DOUBLES.set(bytes, at, value);
            }
            if (repeats == 0) {
                return null;
            }
            seen = 0;
            return bytes.clone();
        }
    }

    private static final class ClassFold implements UDF3<Integer, Integer, @Nullable String, String @Nullable []> {
        private static final long serialVersionUID = 1L;

        private final String[] classes;

        ClassFold(int slots) {
            classes = new String[slots];
        }

        @Override
        public String @Nullable [] call(Integer slot, Integer repeats, @Nullable String predicted) {
            Arrays.fill(classes, slot, slot == 0 ? classes.length : slot + 1, predicted == null ? "" : predicted);
            return repeats == 0 ? null : classes.clone();
        }
    }
}
