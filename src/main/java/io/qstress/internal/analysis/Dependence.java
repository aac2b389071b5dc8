package io.qstress.internal.analysis;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;

import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.RowSample;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Followers;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.correlation.SpearmansCorrelation;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;

/**
 * The evidence that dependence is kept: Spearman's correlations in a bounded sample, before the move and at the θ of
 * greatest W2.
 *
 * @param rows the sample's size
 * @param at the variant of greatest W2
 * @param derived the numeric columns that are computed again from those that it moves
 * @param pairs each pair of numeric columns of which at least one is moved or is such a derived one
 */
public record Dependence(int rows, Variant at, List<String> derived, List<Pair> pairs) {
    public static final Dependence NONE = new Dependence(0, Variant.BASELINE, List.of(), List.of());

    private static final String STAGE = "Sampling for the report";
    private static final int ROWS = 5000;
    private static final int MOST_MOVED = 4;
    private static final int MOST_DERIVED = 3;
    private static final int MOST_COLUMNS = 8;

    public record Pair(String first, String second, double before, double after) {}

    /** Only the {@code shown} variants count, the baseline among them. */
    public static Dependence of(SolvedStresses fit, List<Field> preferred, Predicate<Variant> shown) {
        Table table = fit.table();
        Variant furthest = fit.variants().stream()
                .filter(shown)
                .reduce((a, b) -> fit.w2(b) >= fit.w2(a) ? b : a)
                .orElseThrow();
        List<Field> moved = furthest.moves().stream()
                .flatMap(m -> fit.solved().get(m).maps().stream())
                .map(maps -> table.field(maps.plan().column()))
                .toList();
        List<Field> derived =
                Lists.filter(new Followers(table, Set.copyOf(Lists.map(moved, Field::name))).all(), Field::numeric);
        List<Field> changed = Stream.concat(
                        moved.stream().limit(MOST_MOVED), derived.stream().limit(MOST_DERIVED))
                .distinct()
                .toList();
        List<Field> fields = Stream.of(changed.stream(), preferred.stream(), table.inputs().stream())
                .flatMap(some -> some)
                .filter(Field::numeric)
                .distinct()
                .limit(MOST_COLUMNS)
                .toList();
        if (moved.isEmpty() || fields.size() < 2) {
            return NONE;
        }
        Dataset<Row> sampled = Stages.run(
                table.spark(),
                STAGE,
                () -> RowSample.of(table.rows(), fit.rewrite().needs(fields), fit.rows(), ROWS, fit.seed()));
        Rewrite.Moved after = fit.rewrite().at(sampled, fields, furthest);
        List<Column> columns = new ArrayList<>();
        for (Field field : fields) {
            Column known = Sql.masked(field.value().cast(DataTypes.DoubleType), table.codes(field.name()))
                    .isNotNull();

            Stream.of(field.value(), after.value().apply(field))
                    .forEach(value ->
                            columns.add(coalesce(when(known, value.cast(DataTypes.DoubleType)), lit(Double.NaN))
                                    .as("value" + columns.size())));
        }

        List<Row> sample = Stages.run(
                table.spark(), STAGE, () -> Sql.select(after.rows(), columns).collectAsList());
        List<Pair> pairs = new ArrayList<>();
        for (int a = 0; a < changed.size(); a++) {
            for (int b = a + 1; b < fields.size(); b++) {
                double before = spearman(sample, 2 * a, 2 * b);
                if (!Double.isNaN(before)) {
                    double now = spearman(sample, 2 * a + 1, 2 * b + 1);
                    pairs.add(new Pair(fields.get(a).name(), fields.get(b).name(), before, now));
                }
            }
        }
        return new Dependence(sample.size(), furthest, Lists.map(derived, Field::name), List.copyOf(pairs));
    }

    private static double spearman(List<Row> sample, int first, int second) {
        List<Row> complete = Lists.filter(
                sample, row -> Double.isFinite(row.getDouble(first)) && Double.isFinite(row.getDouble(second)));
        IntFunction<double[]> column = at -> Numbers.array(complete, row -> row.getDouble(at) + 0.0);
        return complete.size() < 3
                ? Double.NaN
                : new SpearmansCorrelation().correlation(column.apply(first), column.apply(second));
    }
}
