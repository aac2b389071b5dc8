package io.qstress.internal.scoring;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.Task;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.spark.Sql;
import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;

/**
 * The untouched rows, and the columns that a model adds to them in one variant.
 *
 * @param rows the table's columns and some working ones
 * @param added expressions over those
 */
public record ScoreColumns(Dataset<Row> rows, List<Column> added) {
    /** The third needs decisions, and the fourth a multiclass task. */
    public static final List<String> NAMES =
            List.of("qstress_score", "qstress_baseline_score", "qstress_flipped", "qstress_class");

    /** From the scores in one slot of some {@link ScoredRow scored rows}. */
    static ScoreColumns of(Dataset<Row> rows, BoundModel model, int slot) {
        Column scores = col(ScoredRow.names(0).get(0));
        Column classes = col(ScoredRow.names(0).get(1));
        Column score = ScoredRow.score(scores, Sql.parameter(slot));
        Column baseline = ScoredRow.score(scores, lit(0));
        Column predicted = classes.apply(Sql.parameter(slot));
        UDF1<byte[], Boolean> differ = packed -> ScoredRow.positive(packed, slot) != ScoredRow.positive(packed, 0);
        Column flipped = model.task() == Task.MULTICLASS
                ? predicted.notEqual(classes.apply(0))
                : udf(differ, DataTypes.BooleanType).apply(scores);
        Column both = score.isNotNull().and(baseline.isNotNull());
        List<Column> all = List.of(score, baseline, when(both, flipped), when(score.isNotNull(), predicted));
        int count = model.task() == Task.MULTICLASS ? 4 : model.decides() ? 3 : 2;
        return new ScoreColumns(rows, Sql.renamed(all.subList(0, count), NAMES));
    }
}
