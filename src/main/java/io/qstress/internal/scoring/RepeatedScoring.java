package io.qstress.internal.scoring;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Task;
import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.variant.ChangedVariants;
import io.qstress.internal.variant.Rewrite;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF3;
import org.apache.spark.sql.api.java.UDF4;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * The fallback, for a pipeline and for SQL that a task does not know. It scores any model inside Spark's plan. A row is
 * repeated once for each variant, moved, and scored. The repeats stay next to each other, so a function that remembers the
 * last few scores can fold them into the last repeat, which alone goes on.
 */
public final class RepeatedScoring {
    private static final String LISTED = Sql.HIDDEN + "listed";

    private static final String PLACE = Sql.HIDDEN + "place";
    private static final String SLOT = Sql.HIDDEN + "slot";

    /** The number of repeats in the last of them, and 0 in the others. */
    private static final String REPEATS = Sql.HIDDEN + "repeats";

    private RepeatedScoring() {}

    /** The packed scores and classes, and then some of the table's columns, untouched. */
    static Dataset<Row> score(BoundModel model, Rewrite rewrite, List<String> carried) {
        int slots = rewrite.variants().size();
        OwnTypes ownTypes = OwnTypes.of(model, rewrite);
        MovedColumns columns = new MovedColumns(model, rewrite, carried);
        Column wanted = ChangedVariants.of(
                rewrite, model.adapter().uses(), model.adapter().costly());
        // Spark puts a filter before any but an outer explode.
        Dataset<Row> repeated = ownTypes.score(rewrite.table().rows())
                .withColumn(LISTED, wanted)
                .select(col("*"), functions.posexplode_outer(col(LISTED)).as(new String[] {PLACE, SLOT}));
        Column count = functions.size(col(LISTED));
        Map<String, Column> working = ownTypes.columns();
        List<Column> own = List.copyOf(working.values());
        working.put(SLOT, col(SLOT));
        working.put(REPEATS, when(col(PLACE).equalTo(count.minus(1)), count).otherwise(0));
        Dataset<Row> scored = ownTypes.analysed(() -> columns.score(repeated, col(SLOT), working));
        Column classes = model.task() != Task.MULTICLASS
                ? lit(null).cast(ScoredRow.CLASSES_TYPE)
                : udf(new ClassFold(slots), ScoredRow.CLASSES_TYPE)
                        .asNondeterministic()
                        .apply(col(SLOT), col(REPEATS), col(Adapter.CLASS));
        Column scores = udf(new ScoreFold(slots, model.threshold()), DataTypes.BinaryType)
                .asNondeterministic()
                .apply(col(SLOT), col(REPEATS), col(Adapter.SCORE), col(Adapter.POSITIVE));
        List<Column> packed = List.of(scores.as(ScoredRow.SCORES), classes.as(ScoredRow.CLASSES));
        Column lastRepeat = col(ScoredRow.SCORES).isNotNull();
        // The scores come out of the explode, since Spark would else move a user's filter on them to the earlier
        // repeats.
        Column once = functions.explode(when(lastRepeat, functions.array(col(ScoredRow.SCORES))));
        Dataset<Row> folded =
                Sql.select(scored, packed, own, columns.travelling()).withColumn(ScoredRow.SCORES, once);
        Column mended = ownTypes.mend(col(ScoredRow.SCORES), col(ScoredRow.CLASSES));
        return Sql.select(folded, List.of(mended.as(ScoredRow.SCORES), col(ScoredRow.CLASSES)), columns.arrived());
    }

    public static InvalidJobException dropped() {
        return new InvalidJobException(
                "Cannot audit the pipeline: it drops or reorders rows, as a stage with handleInvalid = skip does."
                        + " Fit it with handleInvalid = keep, or leave those rows out with input.where.");
    }

    /** A variant that is not among the repeats leaves the row unchanged, and so has the baseline's score. */
    private static final class ScoreFold
            implements UDF4<Integer, Integer, @Nullable Double, @Nullable Boolean, byte @Nullable []> {
        private final byte[] packed;
        private final double threshold;
        private int seen;

        ScoreFold(int slots, double threshold) {
            packed = new byte[ScoredRow.STRIDE * slots];
            this.threshold = threshold;
        }

        @Override
        public byte @Nullable [] call(
                Integer slot, Integer repeats, @Nullable Double score, @Nullable Boolean positive) {
            if ((slot == 0) != (seen++ == 0) || (repeats > 0 && repeats != seen)) {
                throw dropped();
            }
            ScoredRow.putNullable(packed, slot, score, positive, threshold);
            if (slot == 0) {
                ScoredRow.spreadBaseline(packed);
            }
            if (repeats == 0) {
                return null;
            }
            seen = 0;
            return packed.clone();
        }
    }

    private static final class ClassFold implements UDF3<Integer, Integer, @Nullable String, String @Nullable []> {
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
