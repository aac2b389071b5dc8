package io.qstress.internal.input;

import static org.apache.spark.sql.functions.not;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.csv.CsvOptions;
import io.qstress.internal.csv.Declared;
import io.qstress.internal.csv.ExportMarks;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.DataTypes;

/** The cells that mark a missing value, where what they mean depends on how a job uses their column. */
final class MarkedCells {
    private static final Pattern QUOTED = Pattern.compile("['\"]([^'\"]*)['\"]");

    private MarkedCells() {}

    /** Among words a dot or an error is a word too, but as a label it would count as an outcome that nobody saw. */
    static Table inLabel(Table table, Field label, List<String> expressions, Consumer<String> warn) {
        Field.Stray stray = label.stray();
        if (stray == null
                || stray.mark() == null
                || stray.look() == Field.Look.NUMBERS
                || namedBeside(label, expressions).anyMatch(ExportMarks::isOne)) {
            return table;
        }
        warn.accept("Labels such as " + stray.mark() + " in " + label.name()
                + " are read as missing, as SAS, Stata, SPSS and spreadsheets mean them."
                + " If they are a class, declare the column a string in input.types.");
        return Declared.keepingCells(
                table, label, DataTypes.StringType, when(not(ExportMarks.isOne(label.value())), label.value()));
    }

    /** Dates such as 2024-01-31 are compared as text, by which a dot would come before them all, and NA after. */
    static Table inSortedDates(Table table, Field dates, List<String> expressions, CsvOptions options) {
        if (expressions.stream()
                .flatMap(expression -> QUOTED.matcher(expression).results())
                .anyMatch(found -> options.isMissing(found.group(1)))) {
            return table;
        }

        return Declared.keepingCells(
                table, dates, DataTypes.StringType, when(not(options.isMissing(dates.value())), dates.value()));
    }

    /** An expression that looks for a mark in a column of numbers, as {@code y <> '.'} does, needs the column's cells. */
    static Table whereNamed(
            Table table,
            Field field,
            boolean moves,
            List<String> expressions,
            CsvOptions options,
            Consumer<String> warn) {
        if (!field.numeric() || field.text() == null) {
            return table;
        }
        Object[] named = namedBeside(field, expressions)
                .filter(text ->
                        ExportMarks.isUnusual(text) && !options.missingMarks().contains(text))
                .toArray();
        Optional<String> mark = named.length == 0
                ? Optional.empty()
                : first(table, field, field.asText().isin(named));
        if (mark.isEmpty()) {
            return table;
        }
        String remedy = "To read it as numbers, write " + Sql.quote(field.name()) + " IS NULL or IS NOT NULL instead.";
        if (moves) {
            throw new InvalidJobException("Cannot look for " + Names.excerpt(mark.get()) + " in " + field.name()
                    + ": the job needs its numbers, among which that cell is missing. " + remedy);
        }
        String reason = "an expression looks for " + Names.excerpt(mark.get()) + " in it. " + remedy;
        warn.accept("The column " + field.name() + " keeps its cells as text, since " + reason);
        Field.Stray stray = new Field.Stray(reason, Field.Look.TEXT);
        return table.with(
                new Field(field.name(), DataTypes.StringType, null, stray, field.rowIndex()),
                when(not(field.asText().isin(options.missingMarks().toArray())), field.asText()));
    }

    /** The texts that some expressions compare a column with, or give to a function right after it. */
    private static Stream<String> namedBeside(Field field, List<String> expressions) {
        Pattern beside = Pattern.compile("(?i)(?<![\\w.])`?" + Pattern.quote(field.name())
                + "`?[\\s)]*(?:[<>=!]+|,|when|(?:not\\s+)?(?:in\\s*\\(|like))((?:[\\s,]*" + QUOTED + ")+)|(" + QUOTED
                + ")\\s*[<>=!]+\\s*`?" + Pattern.quote(field.name()) + "(?!\\w)");
        return expressions.stream()
                .flatMap(expression -> beside.matcher(expression).results())
                .flatMap(found -> QUOTED.matcher(found.group()).results())
                .map(found -> found.group(1));
    }

    private static Optional<String> first(Table table, Field field, Column wanted) {
        return Stages.run(
                table.spark(),
                "Checking " + field.name(),
                () -> table.rows().filter(wanted).select(field.asText()).takeAsList(1).stream()
                        .map(row -> row.getString(0))
                        .findFirst());
    }
}
