package io.qstress.internal.model.feeding;

import static org.apache.spark.sql.functions.udf;

import java.io.Serializable;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * How a column's values become the spellings that a model knows.
 *
 * @param some the spelling of some values, where null stands for a missing one
 * @param others the padding of every other value, if any
 */
record Respelling(
        Map<@Nullable String, @Nullable String> some,
        @Nullable Padding others) implements Serializable {
    @Nullable
    String of(@Nullable String text) {
        return some.containsKey(text) ? some.get(text) : text == null || others == null ? text : others.of(text);
    }

    Column of(Column text) {
        UDF1<@Nullable String, @Nullable String> respell = value -> of(value);
        return udf(respell, DataTypes.StringType).apply(text);
    }
}
