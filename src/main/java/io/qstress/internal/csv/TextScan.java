package io.qstress.internal.csv;

import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.spark.Tree;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function0;
import org.apache.spark.api.java.function.Function2;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** One scan of some text columns, with a mergeable state for each. */
final class TextScan {
    private TextScan() {}

    /** Nulls are passed over. */
    static <S> List<S> of(
            Dataset<Row> rows,
            List<Column> columns,
            Function0<S> start,
            VoidFunction2<S, String> add,
            Function2<S, S, S> merge) {
        int width = columns.size();
        if (width == 0) {
            return List.of();
        }
        JavaRDD<ArrayList<S>> parts = Tree.fewTasks(Sql.select(rows, columns).javaRDD())
                .mapPartitions(part -> {
                    ArrayList<S> states = new ArrayList<>();
                    for (int c = 0; c < width; c++) {
                        states.add(start.call());
                    }
                    while (part.hasNext()) {
                        Row row = part.next();
                        for (int c = 0; c < width; c++) {
                            if (!row.isNullAt(c)) {
                                add.call(states.get(c), row.getString(c));
                            }
                        }
                    }
                    return List.of(states).iterator();
                });
        return Stages.run(
                        rows.sparkSession(),
                        "Looking at the text",
                        () -> Tree.merge(parts, 2000L * width, (a, b) -> {
                            for (int c = 0; c < width; c++) {
                                a.set(c, merge.call(a.get(c), b.get(c)));
                            }
                            return a;
                        }))
                .orElseThrow(Table::empty);
    }
}
