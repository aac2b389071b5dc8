package io.qstress.internal.compare;

import static org.apache.spark.sql.functions.lit;

import io.qstress.api.Task;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.spark.DistinctTexts;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.function.Consumer;
import org.apache.spark.sql.Column;

/** Holds a later table's classes against the input's, since a binary model takes every label but its positive one for negative. */
public final class LaterLabels {
    private LaterLabels() {}

    /** The later table, with no labels for a binary model if it has any that the input lacks, since the other rows may be mostly of one class. It scans each table's labels. */
    public static Table check(Table input, Table later, Field label, Task task, Consumer<String> warn) {
        List<String> known = values(input, label);
        List<String> strange = Lists.filter(values(later, label), value -> !known.contains(value));
        // An input with one label, as of loans none of which has defaulted, tells nothing of how the other is spelt.
        if (strange.isEmpty() || (known.size() == 1 && strange.size() == 1)) {
            return later;
        }
        LaterTable.about(warn)
                .accept(label.name() + " has labels that the input lacks: "
                        + Names.list(Lists.map(strange, Names::excerpt)) + ". The input has "
                        + Names.list(Lists.map(known, Names::excerpt))
                        + (task == Task.BINARY
                                ? ". So no label is used. Spell them alike, or leave those rows out with drift.where."
                                : "."));
        return task == Task.BINARY ? later.with(label, lit(null).cast(label.type())) : later;
    }

    private static Column text(Table table, Field label) {
        return ColumnEncoding.text(label, table.codes(label.name()));
    }

    private static List<String> values(Table table, Field label) {
        return DistinctTexts.of(table.rows(), List.of(text(table, label)), "Reading the labels")
                .get(0);
    }
}
