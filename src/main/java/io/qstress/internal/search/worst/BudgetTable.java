package io.qstress.internal.search.worst;

import io.qstress.internal.input.Readings;
import io.qstress.internal.search.SearchSpace;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Followers;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * The second table that gives a search its budget, read as the input is: with its missing codes, its derived columns, and its weights if it has them.
 *
 * @param paths the files and folders that it reads
 */
record BudgetTable(Table table, List<String> paths) {
    private static final String ABOUT = "The budget's table: ";

    /** Opens the table, and refuses one that lacks any of some columns. */
    static BudgetTable open(
            Function<Readings, OpenedTable> source, Table input, List<Field> columns, Consumer<String> warnings) {
        Consumer<String> warn = about(warnings);
        return within(() -> {
            List<Field> needed = new Followers(input, Set.copyOf(input.names())).withSources(columns);
            List<Derivation> derived = Lists.filter(input.derived(), own -> needed.contains(input.field(own.column())));
            OpenedTable opened = source.apply(new Readings(
                    Lists.map(Lists.filter(needed, Field::numeric), Field::name),
                    Lists.map(derived, Derivation::expression)));
            opened.warnings().forEach(warn);
            Table other = Derivation.apply(opened.table(), derived, warn);
            Map<String, List<Double>> codes = new HashMap<>(other.missing());
            for (Field column : columns) {
                Field own = column.numeric()
                        ? other.field(column.name()).requireNumeric("compare")
                        : other.field(column.name());
                codes.put(own.name(), Lists.concat(other.codes(own.name()), input.codes(column.name())));
            }
            return new BudgetTable(
                    new Table(
                            other.rows(),
                            other.fields(),
                            codes,
                            other.weightedLike(input, "budget.weight", warn).weighting(),
                            other.id(),
                            null,
                            other.derived()),
                    opened.paths());
        });
    }

    /** The size of the stress that gives a search's columns this table's distributions. */
    double size(SearchSpace<?> space, Consumer<String> warnings) {
        return within(() -> space.sizeToward(table, about(warnings)));
    }

    private static Consumer<String> about(Consumer<String> warn) {
        return sentence -> warn.accept(ABOUT + sentence);
    }

    private static <T> T within(Supplier<T> step) {
        return Failures.reworded(ABOUT::concat, step);
    }
}
