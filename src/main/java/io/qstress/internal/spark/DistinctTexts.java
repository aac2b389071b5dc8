package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.xxhash64;

import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;

/** Finds the distinct values of some text columns in one scan, with no shuffle. */
public final class DistinctTexts {
    public static final int MOST = 1000;

    private static final int SLOTS = 1 << 13;

    private DistinctTexts() {}

    /** One column's values, or more than {@code most} of them. Only a value that is new to its task is made a text. */
    public static List<String> few(Dataset<Row> rows, Column value, int most, String stage) {
        // Each task deserializes a copy of its own.
        long[] seen = new long[SLOTS];
        UDF1<Long, Boolean> isNew = hash -> {
            int slot = hash.intValue() & (SLOTS - 1);
            long before = seen[slot];
            seen[slot] = hash;
            return before != hash;
        };
        Column fresh = udf(isNew, DataTypes.BooleanType).asNondeterministic().apply(xxhash64(value));
        return of(Sql.keep(rows, fresh), List.of(value.cast(DataTypes.StringType)), most, stage)
                .get(0);
    }

    /** Each column's values, rising. One that has more than {@link #MOST} gets one more than that. */
    public static List<List<String>> of(Dataset<Row> rows, List<Column> texts, String stage) {
        return of(rows, texts, MOST, stage);
    }

    private static List<List<String>> of(Dataset<Row> rows, List<Column> texts, int most, String stage) {
        int width = texts.size();
        JavaRDD<List<TreeSet<String>>> parts = Tree.fewTasks(
                        Sql.select(rows, texts).javaRDD())
                .mapPartitions(part -> {
                    List<Set<String>> seen = Stream.<Set<String>>generate(HashSet::new)
                            .limit(width)
                            .toList();
                    for (int open = width; open > 0 && part.hasNext(); ) {
                        Row row = part.next();
                        for (int c = 0; c < width; c++) {
                            Set<String> own = seen.get(c);
                            if (own.size() <= most
                                    && row.get(c) instanceof String value
                                    && own.add(value)
                                    && own.size() > most) {
                                open--;
                            }
                        }
                    }
                    return List.<List<TreeSet<String>>>of(
                                    seen.stream().map(TreeSet::new).collect(Collectors.toCollection(ArrayList::new)))
                            .iterator();
                });
        return Stages.run(
                        rows.sparkSession(),
                        stage,
                        () -> Tree.merge(parts, 100L * most * width, (a, b) -> {
                            for (int c = 0; c < width; c++) {
                                TreeSet<String> own = a.get(c);
                                b.get(c).stream()
                                        .takeWhile(unused -> own.size() <= most)
                                        .forEach(own::add);
                            }
                            return a;
                        }))
                .map(all -> Lists.map(all, List::copyOf))
                .orElseGet(() -> Collections.nCopies(width, List.of()));
    }
}
