package io.qstress.internal.move;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.internal.marginal.Hash;
import io.qstress.internal.spark.Field;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** Lists the baseline and the variants that change a row, from the row's ranked values and then their tie-breaks. */
public final class ChangedVariants implements UDF1<Row, int[]> {
    private static final long serialVersionUID = 1L;
    private static final int FEW = 8;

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
     * {@code exactly} costs about as much as a cheap score, so otherwise a row gets the baseline alone, or all.
     */
    public static Column of(Rewrite rewrite, List<Field> fields, boolean exactly) {
        int variants = rewrite.variants().size();
        Optional<List<RowMove.Numeric>> moved = rewrite.numericSources(fields);
        Column all = lit(IntStream.range(0, variants).toArray());
        if (variants == 1 || moved.isEmpty() || (!exactly && variants == 2)) {
            return all;
        }
        return exactly
                ? listed(moved.get(), variants)
                : when(any(moved.get()), all).otherwise(lit(new int[1]));
    }

    private static Column listed(List<RowMove.Numeric> moves, int variants) {
        Column[] values = Stream.concat(
                        moves.stream().map(move -> coalesce(move.ranked(), lit(Double.NaN))),
                        moves.stream().map(RowMove.Numeric::tieBreak))
                .toArray(Column[]::new);
        // Were it deterministic, Spark would be free to call it again for each use of its result.
        return udf(
                        new ChangedVariants(
                                moves.stream().map(RowMove.Numeric::mover).toArray(Mover[]::new), variants),
                        DataTypes.createArrayType(DataTypes.IntegerType, false))
                .asNondeterministic()
                .apply(functions.struct(values));
    }

    /** Whether any variant may change a row. Of many moves, one is taken to. */
    private static Column any(List<RowMove.Numeric> moves) {
        return moves.size() > FEW
                ? lit(true)
                : moves.stream().map(ChangedVariants::changes).reduce(lit(false), Column::or);
    }

    private static Column changes(RowMove.Numeric move) {
        Mover mover = move.mover();
        UDF2<@Nullable Double, Long, Boolean> changes =
                (value, hash) -> value != null && mover.changes(value, Hash.uniform(hash));
        return udf(changes, DataTypes.BooleanType).apply(move.ranked(), move.tieBreak());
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
