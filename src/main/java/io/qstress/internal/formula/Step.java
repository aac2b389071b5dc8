package io.qstress.internal.formula;

import io.qstress.internal.block.Vector;
import java.io.Serializable;
import java.util.List;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;

/**
 * One operation of a formula. A formula is a flat list of steps, so that no depth of expression overflows a stack.
 *
 * @param ansi whether an overflow or a division by zero is an error
 * @param arguments the places of up to three earlier steps, in the order in which Spark evaluates them
 * @param value a literal's value, or the place of an input or an operand in its list
 */
record Step(
        Op op,
        DataType type,
        boolean ansi,
        List<Integer> arguments,
        @Nullable Object value) implements Serializable {
    Vector.Kind kind() {
        return Vector.Kind.of(type);
    }
}
