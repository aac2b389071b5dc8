package io.qstress.internal.scoring;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;

import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.Rewrite;
import io.qstress.internal.spark.Sql;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF4;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** Scores the baseline and one variant, one after the other in each row. For a cheap model that beats repeating the row. */
final class PairScoring {
    private static final String SCORE = Sql.HIDDEN + "baselineScore";
    private static final String POSITIVE = Sql.HIDDEN + "baselinePositive";
    private static final String CLASS = Sql.HIDDEN + "baselineClass";

    private PairScoring() {}

    /** The variant's scores are in slot 1. All the table's columns are carried along, untouched. */
    static Dataset<Row> score(BoundModel model, Rewrite rewrite, int variant) {
        OwnTypes ownTypes = OwnTypes.of(model, rewrite);
        MovedColumns columns =
                new MovedColumns(model, rewrite, List.of(rewrite.table().rows().columns()));
        Map<String, Column> working = ownTypes.columns();
        Dataset<Row> baseline = columns.score(ownTypes.score(rewrite.table().rows()), lit(0), working);
        List<Column> own = List.copyOf(working.values());
        working.putAll(Map.of(SCORE, col(Adapter.SCORE), POSITIVE, col(Adapter.POSITIVE), CLASS, col(Adapter.CLASS)));
        Dataset<Row> both = columns.score(
                Sql.select(
                        baseline,
                        Sql.named(List.of(Adapter.SCORE, Adapter.POSITIVE, Adapter.CLASS)),
                        own,
                        columns.arrived()),
                Sql.parameter(variant),
                working);
        double threshold = model.threshold();
        UDF4<@Nullable Double, @Nullable Boolean, @Nullable Double, @Nullable Boolean, byte[]> pack =
                (before, was, after, now) -> {
                    byte[] packed = new byte[2 * ScoredRow.STRIDE];
                    ScoredRow.putNullable(packed, 0, before, was, threshold);
                    ScoredRow.putNullable(packed, 1, after, now, threshold);
                    return packed;
                };
        Column scores = udf(pack, DataTypes.BinaryType)
                .apply(col(SCORE), col(POSITIVE), col(Adapter.SCORE), col(Adapter.POSITIVE));
        Column classes = functions.array(coalesce(col(CLASS), lit("")), coalesce(col(Adapter.CLASS), lit("")));
        return Sql.select(
                both,
                List.of(ownTypes.mend(scores, classes).as(ScoredRow.SCORES), classes.as(ScoredRow.CLASSES)),
                columns.arrived());
    }
}
