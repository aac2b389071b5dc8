package io.qstress.internal.variant;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;

import io.qstress.internal.marginal.Hash;
import io.qstress.internal.move.Mover;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.spark.Field;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/** Lists the baseline and the variants that change a row, from the row's ranked values and then their tie-breaks. */
public final class ChangedVariants implements UDF1<Row, int[]> {

    private final Mover[] movers;
    private final int[] marks;
    private final int[] found;

    private ChangedVariants(Mover[] movers, int variants) {
        this.movers = movers;
        marks = new int[variants];
        found = new int[variants];
    }

    /**
     * The places of the baseline and of the variants that may change some of a row's fields, as a rising array. Listing them
     * {@code exactly} costs about as much as a cheap score, so otherwise a row gets all.
     */
    public static Column of(Rewrite rewrite, List<Field> fields, boolean exactly) {
        int variants = rewrite.variants().size();
        List<RowMove.Numeric> moves = rewrite.numericSources(fields).orElse(null);
        if (variants == 1 || moves == null || !exactly) {
            return lit(IntStream.range(0, variants).toArray());
        }
        Column[] values = Stream.concat(
                        moves.stream().map(move -> coalesce(move.ranked(), lit(Double.NaN))),
                        moves.stream().map(RowMove.Numeric::tieBreak))
                .toArray(Column[]::new);
        // Were it deterministic, Spark would be free to call it again for each use of its result.
        Mover[] movers = moves.stream().map(RowMove.Numeric::mover).toArray(Mover[]::new);
        return udf(new ChangedVariants(movers, variants), DataTypes.createArrayType(DataTypes.IntegerType, false))
                .asNondeterministic()
                .apply(functions.struct(values));
    }

    @Override
    public int[] call(Row row) {
        for (int c = 0; c < movers.length; c++) {
            movers[c].take(row.getDouble(c), Hash.uniform(row.getLong(movers.length + c)));
            movers[c].markChanges(marks);
        }
        int size = 1;
        for (int variant = 1; variant < marks.length; variant++) {
            if (marks[variant] != 0) {
                marks[variant] = 0;
                found[size++] = variant;
            }
        }
        return Arrays.copyOf(found, size);
    }
}
