package io.qstress.internal.analysis;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;

import io.qstress.api.Fairness;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.gate.GateRequest;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.metric.FairnessPlan;
import io.qstress.internal.metric.Figures;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.move.quantile.QuantileMove;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.spark.DistinctTexts;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.spark.TextPlaces;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * The groups of one sliced column: its ranges or its most common values, then the nulls, then all other values pooled.
 *
 * @param column the column
 * @param values the values that have a group of their own, in the order in which they are shown
 * @param group each row's group, or null where that is its grade
 * @param judged the pooled values that a gate judges all the same, in passes of their own
 */
public record Groups(
        Field column, List<String> values, @Nullable Column group, List<String> judged) {
    /** Stands for the first model's grade at the baseline, unless the table has a column of this name. */
    private static final Field GRADE = new Field("qstress_grade", DataTypes.StringType, null, null, false);

    /** The most groups of one column that a gate judges. */
    private static final int MOST_JUDGED = 5000;

    private static final String STAGE = "Finding the groups";

    private static final int MOST_COLUMNS = 10;
    private static final int MOST_VALUES = SliceRequest.MOST_GROUPS;

    /** The column that a user means to part the rows by. */
    public static Field field(Table table, String name) {
        return name.equalsIgnoreCase(GRADE.name()) ? table.match(name).orElse(GRADE) : table.field(name);
    }

    /** Some requests under the table's own names, with one for each further column that a gate is about. It reads no row. */
    public static List<SliceRequest> check(Table table, List<SliceRequest> asked, List<String> gated) {
        Map<String, SliceRequest> all = new LinkedHashMap<>();
        for (SliceRequest request : asked) {
            Field field = request.cuts()
                    ? field(table, request.column()).requireNumeric("cut")
                    : field(table, request.column());
            SliceRequest own = new SliceRequest(field.name(), request.bins(), request.edges());
            if (!all.computeIfAbsent(field.name(), unused -> own).equals(own)) {
                throw new InvalidJobException("Cannot slice " + field.name()
                        + " in two ways: keep one, or derive a copy of the column for the other.");
            }
        }
        gated.forEach(column -> all.putIfAbsent(column, SliceRequest.byValue(column)));
        if (all.size() > MOST_COLUMNS) {
            throw new InvalidJobException(
                    "Cannot slice by " + all.size() + " columns: list at most " + MOST_COLUMNS + ".");
        }
        return List.copyOf(all.values());
    }

    /** Finds the groups, with a scan for each column's values, and one summary for all that have bins. */
    public static List<Groups> find(
            Table table,
            List<SliceRequest> requests,
            List<GateRequest> gates,
            List<String> grades,
            Consumer<String> warn) {
        List<SliceRequest> binned = Lists.filter(requests, request -> request.bins() > 0);
        List<Summaries.Request> asked =
                Lists.map(binned, own -> QuantileMove.quantiles(table, table.field(own.column()), own.levels()));
        List<Summary> summaries = Summaries.of(table, "Finding the bins", asked).columns();
        return Lists.map(requests, request -> {
            Field field = field(table, request.column());
            if (!table.fields().contains(field)) {
                if (grades.isEmpty()) {
                    throw new InvalidJobException("Cannot slice by " + GRADE.name()
                            + ": the model has no grades. Give their upper edges in model.grades.");
                }
                return new Groups(field, grades, null, List.of());
            } else if (!request.cuts()) {
                Optional<GateRequest> loosest = gates.stream()
                        .filter(gate -> field.name().equals(gate.each()))
                        .min(Comparator.comparingLong(GateRequest::minRows));
                return byValue(table, field, loosest.orElse(null), warn);
            }
            double[] edges = request.bins() == 0
                    ? Numbers.array(request.edges())
                    : edges(request, summaries.get(binned.indexOf(request)).steps(), warn);
            return byRange(table, field, edges);
        });
    }

    /** The groups whose decisions are compared. It refuses a column of so many values that some would be pooled. */
    static FairnessPlan.Compared compared(Table table, Fairness asked) {
        Field field = table.field(asked.column());
        Groups groups = asked.edges().isEmpty()
                ? byValue(table, field, null, unused -> {
                    throw new InvalidJobException("Cannot compare the groups of " + field.name() + ": it has more than "
                            + MOST_VALUES + " values. "
                            + (field.numeric()
                                    ? "Cut it into ranges with edges."
                                    : "Derive a column that pools the rare ones."));
                })
                : byRange(table, field.requireNumeric("cut"), Numbers.array(asked.edges()));
        return new FairnessPlan.Compared(
                field.name(),
                groups.slicing(),
                Lists.concat(groups.values, List.of("(missing)", "(all others)")),
                asked.minRows());
    }

    private static double[] edges(SliceRequest request, TableMarginal column, Consumer<String> warn) {
        double[] edges = Arrays.stream(request.levels())
                .map(column::quantile)
                .distinct()
                .filter(edge -> edge < column.quantile(1))
                .toArray();
        if (edges.length + 1 < request.bins()) {
            warn.accept("Ties leave " + request.column() + " with " + (edges.length + 1) + " of the " + request.bins()
                    + " bins that were asked for.");
        }
        return edges;
    }

    /** A range includes its upper edge. */
    private static Groups byRange(Table table, Field column, double[] edges) {
        // A float is taken as the decimal that prints it, since an edge of 0.1 is meant to include the float 0.1.
        boolean floats = column.type().equals(DataTypes.FloatType);
        double[] cuts = Arrays.stream(edges)
                .map(edge -> (floats ? (float) edge : edge) + 0.0)
                .toArray();
        UDF1<@Nullable Double, Integer> place = value -> {
            int found = value == null || value.isNaN() ? cuts.length + 1 : Arrays.binarySearch(cuts, value + 0.0);
            return found >= 0 ? found : -found - 1;
        };
        List<String> names = Lists.indexed(
                edges.length + 1,
                k -> "(" + (k == 0 ? "-inf" : Numbers.exact(edges[k - 1])) + ", "
                        + (k == edges.length ? "inf)" : Numbers.exact(edges[k]) + "]"));
        Column value = Sql.masked(column.value().cast(DataTypes.DoubleType), table.codes(column.name()));
        return new Groups(column, names, udf(place, DataTypes.IntegerType).apply(value), List.of());
    }

    /** The gate is the one about this column that passes over the fewest groups, if any is. */
    private static Groups byValue(Table table, Field column, @Nullable GateRequest gate, Consumer<String> warn) {
        Column weighed = table.weights()
                .map(weight -> functions.when(weight.gt(0), key(column)))
                .orElse(key(column));
        List<String> few = DistinctTexts.few(table.rows(), weighed, MOST_VALUES, STAGE);
        if (few.size() <= MOST_VALUES) {
            return ofValues(column, few, List.of());
        }
        List<Row> common = commonest(table, column, 0);
        List<String> shown =
                common.stream().limit(MOST_VALUES).map(row -> row.getString(0)).toList();
        String ranges = column.numeric()
                ? " To cut it into ranges instead, write slices = [{ column = " + Json.compact(column.name())
                        + ", bins = 5 }], or give edges."
                : "";
        List<String> judged = gate == null
                ? List.of()
                : (common.size() > MOST_JUDGED ? commonest(table, column, gate.leastRows()) : common)
                        .stream()
                                .filter(row -> row.getDouble(1) >= gate.leastRows())
                                .map(row -> row.getString(0))
                                .toList();
        if (gate != null && judged.size() > MOST_JUDGED) {
            throw new InvalidJobException("Cannot check the gate "
                    + Names.excerpt(gate.gate().name()) + " in each group of " + column.name() + ": it has more than "
                    + Numbers.count(MOST_JUDGED)
                    + " groups to judge, which is the limit. Raise minRows, or derive a coarser column." + ranges);
        }
        warn.accept(column.name() + " has more than " + MOST_VALUES + " values. The " + MOST_VALUES
                + " most common get a slice each, and the rest share one"
                + (gate == null ? "." : ", though a gate judges each of them alone.") + ranges);
        return ofValues(column, shown, Lists.filter(judged, value -> !shown.contains(value)));
    }

    /** The values of greatest weight, each with the rows that it counts as, among those that count as so many. */
    private static List<Row> commonest(Table table, Field column, double leastRows) {
        // Amounts count as no more than their rows.
        Column rows = functions.sum(table.weighsAmounts() ? lit(1.0) : col("weight"));
        return Stages.run(
                table.spark(),
                STAGE,
                () -> table.rows()
                        .select(
                                key(column).as("value"),
                                table.weights().orElse(lit(1.0)).as("weight"))
                        .filter("value IS NOT NULL AND weight > 0")
                        .groupBy("value")
                        .agg(functions.sum("weight").as("weight"), rows.as("rows"))
                        .filter(col("rows").geq(leastRows))
                        .select(col("value").cast(DataTypes.StringType), col("rows"), col("weight"))
                        .orderBy(col("weight").desc(), col("value"))
                        .takeAsList(MOST_JUDGED + 1));
    }

    private static Groups ofValues(Field column, List<String> own, List<String> judged) {
        Comparator<String> order = column.numeric() && column.lossless()
                ? Comparator.comparingDouble(Double::parseDouble)
                : Comparator.naturalOrder();
        List<String> values = own.stream().sorted(order).toList();
        Map<String, Integer> places =
                IntStream.range(0, values.size()).boxed().collect(Collectors.toMap(values::get, i -> i));
        TextPlaces.Place place = value -> value == null ? places.size() : places.getOrDefault(value, places.size() + 1);
        Column group = TextPlaces.of(key(column), text(column), place);
        return new Groups(column, values, group, judged.stream().sorted(order).toList());
    }

    /** The {@link #judged} values as groups of their own, in parts of at most so many. */
    public List<Groups> opened(int most) {
        return IntStream.iterate(0, from -> from < judged.size(), from -> from + most)
                .mapToObj(from ->
                        ofValues(column, judged.subList(from, Math.min(judged.size(), from + most)), List.of()))
                .toList();
    }

    private static Column text(Field column) {
        return column.lossless() ? Sql.text(column.value(), column.type()) : column.asText();
    }

    /** Whole numbers are counted as they are, which is faster than as text. */
    private static Column key(Field column) {
        return column.lossless() && Sql.isWhole(column.type()) ? column.value() : text(column);
    }

    public int size() {
        return values.size() + 2;
    }

    public MeasuringPass.Slicing slicing() {
        return new MeasuringPass.Slicing(group, size());
    }

    public Results.Slice slice(
            int place, long rows, double weightedRows, Figures metrics, ResultRecords.@Nullable Outcome challenger) {
        boolean other = place > values.size();
        String value = place < values.size() ? values.get(place) : null;
        return new ResultRecords.Slice(
                column.name(),
                value,
                other,
                rows,
                weightedRows,
                metrics.values,
                metrics.migration,
                metrics.errors,
                challenger);
    }

    public static List<MeasuringPass.Slicing> slicings(List<Groups> slices) {
        return Lists.map(slices, Groups::slicing);
    }
}
