package io.qstress.internal.model;

import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.variant.BlockPlan;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;

/** One kind of model, bound to a table's columns. */
public interface Adapter {
    /** A double, which is null or not finite where a row cannot be scored. */
    String SCORE = Sql.HIDDEN + "score";

    /** Whether the model itself decides for the positive class. Only a model that {@link OutputMeaning#decides} fills it. */
    String POSITIVE = Sql.HIDDEN + "positive";

    /** The predicted class as text. Only a multiclass task fills it. */
    String CLASS = Sql.HIDDEN + "class";

    OutputMeaning meaning();

    ModelIdentity identity();

    /** The columns that the model is given. */
    List<Field> reads();

    /** The columns among {@link #reads} on which a score can depend, as far as the model shows. */
    default List<Field> uses() {
        return reads();
    }

    /** The columns among {@link #reads} that the model takes for categories, as far as it shows. */
    default List<Field> categorical() {
        return List.of();
    }

    /** The columns among {@link #reads} whose values the model might take otherwise once they are doubles. */
    List<Field> typeSensitive();

    /** How a task scores a block by itself. Empty where only Spark can run the model, or an expression that feeds it. */
    default Optional<BlockModel> inTask(BlockPlan plan) {
        return Optional.empty();
    }

    /** What reads the model's trees, if it may have some. */
    default TreeSource trees() {
        return TreeSource.NONE;
    }

    /** Whether a score costs more than finding out that it is not needed. */
    default boolean costly() {
        return true;
    }

    /** Whether the model could return fewer rows than it is given. */
    default boolean mayDropRows() {
        return false;
    }

    /**
     * Scores inside Spark's plan. It gives the {@code kept} columns of each row, then {@link #SCORE}, {@link #POSITIVE} and {@link #CLASS}, in the rows'
     * order and partitions.
     */
    Dataset<Row> score(Dataset<Row> rows, List<String> kept);

    /** The result of {@link #score}, from the three values in any type. */
    static Dataset<Row> select(Dataset<Row> rows, List<Column> kept, Column score, Column positive, Column predicted) {
        List<Column> outputs = List.of(
                score.cast(DataTypes.DoubleType).as(SCORE),
                positive.cast(DataTypes.BooleanType).as(POSITIVE),
                predicted.cast(DataTypes.StringType).as(CLASS));
        return Sql.select(rows, kept, outputs);
    }
}
