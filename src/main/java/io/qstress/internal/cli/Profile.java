package io.qstress.internal.cli;

import static org.apache.spark.sql.functions.when;

import io.qstress.internal.input.Readings;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.UnknownCode;
import io.qstress.internal.move.quantile.QuantileMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.jspecify.annotations.Nullable;

/**
 * What one column holds.
 *
 * @param field the column
 * @param summary its numbers; for any other column, only which rows have a value
 * @param units for a text column of numbers with a unit, what to say of that
 */
public record Profile(
        Field field, Summary summary, @Nullable String units) {
    static final double[] LEVELS = {0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 1};

    private static final int AT_ONCE = 64;

    public static List<Profile> of(Table table) {
        List<Profile> profiles = new ArrayList<>();
        Map<Field, String> units = table.rows().isEmpty() ? Map.of() : Readings.hints(table);
        for (int from = 0; from < table.fields().size(); from += AT_ONCE) {
            List<Field> fields =
                    table.fields().subList(from, Math.min(table.fields().size(), from + AT_ONCE));
            List<Summaries.Request> requests = Lists.map(fields, field -> request(table, field));
            List<Summary> summaries =
                    Summaries.of(table, "Summarizing", requests).columns();
            IntStream.range(0, fields.size())
                    .forEach(c -> profiles.add(new Profile(fields.get(c), summaries.get(c), units.get(fields.get(c)))));
        }
        return profiles;
    }

    private static Summaries.Request request(Table table, Field field) {
        Column gaps = when(field.value().isNull(), Double.NaN).otherwise(0.0);
        return field.numeric()
                ? QuantileMove.quantiles(table, field, LEVELS)
                : new Summaries.Request(field.name(), gaps, new Summary.Needs(LEVELS));
    }

    boolean hasNumbers() {
        return field.numeric() && !summary.isEmpty();
    }

    long rows() {
        return summary.count() + summary.missing();
    }

    List<String> warnings() {
        return Stream.concat(
                        typeHints().stream(),
                        hasNumbers() ? UnknownCode.hints(field.name(), summary).stream() : Stream.empty())
                .toList();
    }

    /** The reader's warnings, and then those of each column. */
    static List<String> warnings(List<String> ofReader, List<Profile> profiles) {
        return Lists.concat(ofReader, Lists.flatMap(profiles, profile -> profile.warnings()));
    }

    /** Why a column that looks numeric is not, or may not be. */
    List<String> typeHints() {
        Field.Stray stray = field.stray();
        if (hasNumbers()) {
            return field.isCode() ? List.of(field.lossHint()) : List.of();
        } else if (units != null) {
            return List.of(units);
        }
        return stray == null || stray.look() == Field.Look.TEXT
                ? List.of()
                : List.of(field.name() + " is read as text: " + stray.reason());
    }

    /** What {@code describe --json} prints. */
    public static Object json(List<Profile> profiles, List<String> warnings) {
        long rows = profiles.isEmpty() ? 0 : profiles.get(0).rows();
        List<?> columns = Lists.map(profiles, Profile::json);
        return Json.object("rows", rows, "columns", columns, "warnings", warnings(warnings, profiles));
    }

    private static Object json(Profile profile) {
        Summary summary = profile.summary();
        Stream<?> quantiles = Arrays.stream(LEVELS)
                .mapToObj(level ->
                        Json.object("level", level, "value", summary.steps().quantile(level)));
        return Json.object(
                "name", profile.field().name(),
                "type", profile.field().type().simpleString(),
                "count", summary.count(),
                "missing", summary.missing(),
                "mean", profile.hasNumbers() ? summary.steps().mean() : null,
                "quantiles", profile.hasNumbers() ? quantiles.toList() : List.of());
    }
}
