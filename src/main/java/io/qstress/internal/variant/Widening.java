package io.qstress.internal.variant;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.block.Images;
import io.qstress.internal.block.Vector;
import io.qstress.internal.spark.Field;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.io.Serializable;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.apache.spark.sql.types.DataTypes;

/**
 * Some moved columns become doubles, in every variant, and an expression could mind that. So each untouched row is also
 * computed in its own types. That result is the baseline's, and an expression that makes something else of the doubles is refused.
 *
 * @param columns the names of those columns
 * @param floats whether all were floats. Nothing keeps a float a float, so there would be no remedy, and nothing is refused
 */
public record Widening(List<String> columns, boolean floats) implements Serializable {
    /** Arithmetic in floats or decimals differs from that in doubles by less than this share. */
    public static final double ROUNDING = 1e-4;

    /** Empty where none of some fields, and nothing that they are derived from, becomes a double. */
    public static Optional<Widening> of(Rewrite rewrite, List<Field> sensitive) {
        List<Field> fields = Lists.filter(
                rewrite.followers().withSources(sensitive),
                field -> !rewrite.movedType(field).equals(field.type()));
        return Optional.of(new Widening(
                        Lists.map(fields, Field::name),
                        fields.stream().allMatch(field -> field.type().equals(DataTypes.FloatType))))
                .filter(unused -> !fields.isEmpty());
    }

    /** Refuses two results of one untouched row that differ by more than rounding, or are unlike in another way. */
    public void check(double own, double wide, boolean otherwiseAlike) {
        if (!floats
                && (!otherwiseAlike
                        || Double.isFinite(own) != Double.isFinite(wide)
                        || Math.abs(own - wide) > ROUNDING * (1 + Math.abs(own)))) {
            throw new InvalidJobException(refusal(columns));
        }
    }

    /** Gives a row its own result in each variant in which the doubles give what they give in the baseline. */
    void mend(Images wide, Vector own, int rows) {
        Vector baseline = wide.baseline();
        for (int i = 0; i < rows; i++) {
            Object value = own.kind == baseline.kind || own.missing[i] ? own.get(i) : (Object) own.number(i);
            if (!Objects.equals(value, baseline.get(i))) {
                check(own.number(i), baseline.number(i), own.kind != Vector.Kind.OBJECT);
                // The baseline's vector comes last, since the others are compared with it.
                for (int image = wide.distinct().length - 1; image >= 0; image--) {
                    if (wide.distinct()[image].same(i, baseline)) {
                        wide.distinct()[image].set(i, value);
                    }
                }
            }
        }
    }

    public static String refusal(List<String> columns) {
        return "Cannot give the model " + Names.list(columns)
                + " as doubles, which moved columns become: it does not score the same values alike then. Set round = true to keep the type, or cast the column in the model.";
    }
}
