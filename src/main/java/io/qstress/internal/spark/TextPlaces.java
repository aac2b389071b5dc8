package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.udf;

import java.io.Serializable;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** Gives each row's text a number. A task remembers the numbers by the texts' hashes, since a String for each row costs several times as much. */
public final class TextPlaces implements Serializable {
    private static final int SLOTS = 1 << 13;

    /** A text's number. */
    public interface Place extends Serializable {
        int of(@Nullable String text);
    }

    private long[] hashes = {};
    private int[] known = {};

    private TextPlaces() {}

    /** An int for each row. Rows with the same key must have the same text. */
    public static Column of(Column key, Column text, Place place) {
        TextPlaces memory = new TextPlaces();
        UDF1<Long, @Nullable Integer> recall = memory::recall;
        UDF2<Long, @Nullable String, Integer> learn = (hash, value) -> memory.learn(hash, place.of(value));
        Column hash = functions.xxhash64(key);
        Column recalled = udf(recall, DataTypes.IntegerType).apply(hash);
        return functions.coalesce(recalled, udf(learn, DataTypes.IntegerType).apply(hash, text));
    }

    private @Nullable Integer recall(long hash) {
        int slot = (int) hash & (SLOTS - 1);
        return hashes.length > 0 && hashes[slot] == hash ? known[slot] : null;
    }

    private int learn(long hash, int place) {
        if (hashes.length == 0) {
            hashes = new long[SLOTS];
            known = new int[SLOTS];
        }
        hashes[(int) hash & (SLOTS - 1)] = hash;
        known[(int) hash & (SLOTS - 1)] = place;
        return place;
    }
}
