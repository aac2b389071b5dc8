package io.qstress.internal.input;

import static org.apache.spark.sql.functions.max;
import static org.apache.spark.sql.functions.min;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.List;
import org.apache.spark.sql.Row;

/** Says what a table holds where its conditions keep no row, so that a day that has not landed can be told from a typo. */
public final class NoRowKept {
    private static final int MOST_COLUMNS = 4;

    private NoRowKept() {}

    /** The refusal of an empty input, with the range of each column that its conditions read. Any other refusal stays as it is. */
    public static InvalidJobException explain(
            InvalidJobException refusal, Table unfiltered, Table kept, List<String> conditions) {
        String empty = String.valueOf(Table.empty().getMessage());
        if (conditions.isEmpty()
                || !String.valueOf(refusal.getMessage()).endsWith(empty)
                || !kept.rows().isEmpty()
                || unfiltered.rows().isEmpty()) {
            return refusal;
        }
        List<Field> read = conditions.stream()
                .flatMap(condition -> unfiltered.reads(condition).stream())
                .filter(field -> !field.type().catalogString().contains("<"))
                .distinct()
                .limit(MOST_COLUMNS)
                .toList();
        if (read.isEmpty()) {
            return refusal;
        }
        Row ends = Stages.run(
                unfiltered.spark(),
                "Looking for why no row is kept",
                Sql.select(
                        unfiltered.rows(),
                        Lists.flatMap(
                                read,
                                field -> List.of(
                                        min(field.value()).cast("string"),
                                        max(field.value()).cast("string"))))::head);
        List<String> ranges = Lists.indexed(
                read.size(),
                c -> read.get(c).name()
                        + (ends.isNullAt(2 * c)
                                ? " is always missing"
                                : " runs from " + Names.excerpt(ends.getString(2 * c)) + " to "
                                        + Names.excerpt(ends.getString(2 * c + 1))));
        return new InvalidJobException(
                "Cannot go on: the input has no rows that meet input.where, "
                        + Names.excerpt(String.join(" AND ", conditions)) + ". In the whole table, "
                        + String.join(", and ", ranges)
                        + (conditions.toString().contains("${")
                                ? ". A variable is replaced only outside quotes: write \"day = '\"${DAY}\"'\"."
                                : ". Mend the condition or, if those rows are still to land, run again once they have."),
                refusal);
    }
}
