package io.qstress.internal.model;

import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/** One kind of model, bound to a table's columns. */
interface Adapter {
    /** A double, which is null or not finite where a row cannot be scored. */
    String SCORE = Sql.HIDDEN + "score";

    /** The predicted class as text. Only a multiclass task fills it. */
    String CLASS = Sql.HIDDEN + "class";

    Meaning meaning();

    /** The columns on which a score can depend. */
    List<Field> reads();

    /** The {@code kept} columns of each row, then {@link #SCORE} and {@link #CLASS}, in the rows' order and partitions. */
    Dataset<Row> score(Dataset<Row> rows, List<String> kept);

    static Dataset<Row> select(Dataset<Row> rows, List<String> kept, Column score, Column predicted) {
        return rows.select(Stream.concat(
                        kept.stream().map(functions::col),
                        Stream.of(
                                score.cast(DataTypes.DoubleType).as(SCORE),
                                predicted.cast(DataTypes.StringType).as(CLASS)))
                .toArray(Column[]::new));
    }
}
