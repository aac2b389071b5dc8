package io.qstress.internal.move;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.spark.Field;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Every move at every θ: all that moving rows takes, and all that {@code transport.json} holds.
 *
 * @param thetas the intensities, rising
 * @param seed what a row's random number is hashed with
 * @param id the columns that it is hashed from; empty for all of them
 */
public record FittedMoves(double[] thetas, long seed, List<String> id, List<FittedMove> all) {
    /** The moves of one θ. */
    public FittedMoves only(double theta) {
        int position = positionOf(theta);
        return new FittedMoves(
                new double[] {thetas[position]},
                seed,
                id,
                all.stream().map(move -> move.only(position)).toList());
    }

    public int positionOf(double theta) {
        int position = Arrays.binarySearch(thetas, theta + 0.0);
        if (position < 0) {
            throw new InvalidJobException(
                    "Cannot move rows at theta = " + Numbers.exact(theta) + ": no map was saved for it. Choose from: "
                            + Arrays.stream(thetas).mapToObj(Numbers::exact).collect(Collectors.joining(", ")) + ".");
        }
        return position;
    }

    /** The schema of the moved rows. */
    public StructType schema(StructType before) {
        StructType schema = before;
        for (FittedMove move : all) {
            schema = retyped(schema, move.column(), move::type);
        }
        return schema;
    }

    public static StructType retyped(StructType schema, String column, Function<Field, DataType> type) {
        StructField[] fields = schema.fields().clone();
        int at = schema.fieldIndex(Names.find("the column", column, List.of(schema.fieldNames())));
        fields[at] = DataTypes.createStructField(fields[at].name(), type.apply(Field.of(fields[at])), true);
        return new StructType(fields);
    }
}
