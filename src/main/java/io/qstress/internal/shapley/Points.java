package io.qstress.internal.shapley;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Task;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.Mover;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Rewrite;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** A seeded sample of the table, scored under every variant. It is the same whatever the rows' order or partitioning. */
final class Points implements Serializable {
    /** The sample shrinks where it would hold more numbers than this. */
    private static final int MOST_NUMBERS = 1 << 24;

    private static final String KEY = Sql.HIDDEN + "key";

    /** The sampled rows' coordinates, by variant and player. Variants share the axes that they do not move. */
    final Axis[][][] axes;
    /** The model's output, by variant and row. */
    final double[][] outputs;

    final boolean oneHot;
    long unscored;

    private Points(int variants, int players, boolean oneHot) {
        axes = new Axis[variants][players][];
        outputs = new double[variants][];
        this.oneHot = oneHot;
    }

    int size() {
        return outputs[0].length;
    }

    static Points sample(int most, List<Field> players, BoundModel model, Rewrite rewrite, long seed) {
        Table table = rewrite.table();
        Map<Field, List<RowMove.Numeric>> moves = new LinkedHashMap<>();
        for (Field field : rewrite.moving()) {
            String refusal =
                    "Cannot estimate Shapley effects under this kind of move of " + field.name() + ": remove shapley.";
            moves.put(
                    field, rewrite.numericSources(List.of(field)).orElseThrow(() -> new InvalidJobException(refusal)));
        }
        List<Column> values = new ArrayList<>(Lists.map(players, field -> value(table, field)));
        for (Field player : players) {
            moves.getOrDefault(player, List.of())
                    .forEach(move -> values.addAll(List.of(move.ranked(), move.tieBreak())));
        }
        // Rows with the same key are alike in all that matters here.
        List<Column> alike = new ArrayList<>(values.subList(0, players.size()));
        model.reads().forEach(field -> alike.add(field.value()));
        moves.values().stream()
                .flatMap(List::stream)
                .forEach(move -> alike.addAll(List.of(move.ranked(), move.tieBreak())));
        Dataset<Row> keyed = table.rows().withColumn(KEY, Sql.hash(table.rows(), alike, lit(seed)));
        long perRow = rewrite.variants().size()
                * (1 + players.stream().filter(moves::containsKey).count());
        Map<Long, Integer> copies =
                copies(table.over(keyed), (int) Math.min(most, Math.max(100, MOST_NUMBERS / perRow)));
        long[] keys = copies.keySet().stream().mapToLong(key -> key).sorted().toArray();
        Broadcast<long[]> shared = Stages.context(keyed).broadcast(keys);
        UDF1<Long, Boolean> chosen = key -> Arrays.binarySearch(shared.value(), key) >= 0;
        Dataset<Row> distinct =
                keyed.filter(udf(chosen, DataTypes.BooleanType).apply(col(KEY))).dropDuplicates(KEY);
        values.add(col(KEY));
        List<Row> rows = new ArrayList<>(Scoring.of(List.of(model), RowValues.NONE, rewrite)
                .over(distinct)
                .rows(values)
                .collect());
        rows.sort(Comparator.comparingLong(row -> row.getLong(row.length() - 1)));
        List<Row> repeated = new ArrayList<>();
        for (Row row : rows) {
            repeated.addAll(Collections.nCopies(copies.getOrDefault(row.getLong(row.length() - 1), 0), row));
        }
        return of(repeated, players, model, rewrite);
    }

    private static Column value(Table table, Field field) {
        Column number = field.value().cast(DataTypes.DoubleType);
        return field.numeric()
                ? coalesce(Sql.masked(number, table.codes(field.name())), lit(Double.NaN))
                : field.value().cast(DataTypes.StringType);
    }

    /**
     * How often each key is taken: its weight, scaled to the sample's size and rounded at random. Counting by key first is
     * what keeps a much-repeated row from being taken wholly or not at all. Only the keys are shuffled.
     */
    private static Map<Long, Integer> copies(Table keyed, int size) {
        Column weight = keyed.weights().orElse(lit(1.0));
        Row totals = keyed.rows()
                .agg(functions.sum(weight), functions.count(when(weight.gt(0), 1)))
                .head();
        double total = totals.getDouble(0);
        // Beyond a copy for each row, large weights would make every row its own only neighbour.
        double rate = (double) Math.min(size, totals.getLong(1)) / total;
        UDF2<Long, Double, Integer> rounded = (key, sum) -> (int) (sum * rate + Hash.uniform(Hash.mix(key)));
        Column copies = udf(rounded, DataTypes.IntegerType).apply(col(KEY), functions.sum(weight));
        Dataset<Row> taken = keyed.rows().groupBy(KEY).agg(copies.as("copies")).filter("copies > 0");
        return taken.collectAsList().stream().collect(Collectors.toMap(row -> row.getLong(0), row -> row.getInt(1)));
    }

    private static Points of(List<Row> all, List<Field> players, BoundModel model, Rewrite rewrite) {
        Points points = new Points(rewrite.variants().size(), players.size(), model.task() == Task.MULTICLASS);
        Response response = new Response(model.task());
        List<Row> rows = new ArrayList<>();
        List<double[]> outputs = new ArrayList<>();
        for (Row row : all) {
            double[] own = new double[rewrite.variants().size()];
            response.read(row, own);
            if (Arrays.stream(own).noneMatch(Double::isNaN)) {
                rows.add(row);
                outputs.add(own);
            }
        }
        points.unscored = (long) all.size() - rows.size();
        Arrays.setAll(points.outputs, v -> Numbers.array(outputs, own -> own[v]));
        int ranked = 2 + players.size();
        for (int p = 0; p < players.size(); p++) {
            int at = 2 + p;

            Map<@Nullable Object, Integer> codes = new HashMap<>();
            boolean numeric = players.get(p).numeric();
            double[] values = Numbers.array(
                    rows,
                    row -> numeric ? row.getDouble(at) : codes.computeIfAbsent(row.get(at), unused -> codes.size()));
            Axis[] untouched = numeric ? Axis.ofNumbers(values) : new Axis[] {Axis.ofCodes(values)};
            for (Axis[][] variant : points.axes) {
                variant[p] = untouched;
            }
            for (RowMove.Numeric move :
                    rewrite.numericSources(List.of(players.get(p))).orElseThrow()) {
                points.move(p, move.mover(), rows, at, ranked);
                ranked += 2;
            }
        }
        return points;
    }

    /**
     * Gives a player its own axes in the variants that move it. A row has its value {@code at}, and its tie-break after
     * {@code ranked}.
     */
    private void move(int player, Mover mover, List<Row> rows, int at, int ranked) {
        double[][] values = new double[mover.last() - mover.first() + 1][rows.size()];
        for (int i = 0; i < rows.size(); i++) {
            Row row = rows.get(i);
            mover.take(
                    row.isNullAt(ranked) ? Double.NaN : row.getDouble(ranked), Hash.uniform(row.getLong(ranked + 1)));
            for (int v = 0; v < values.length; v++) {
                double image = mover.image(mover.first() + v);
                values[v][i] = Double.isNaN(image) ? row.getDouble(at) : image;
            }
        }
        for (int v = 0; v < values.length; v++) {
            axes[mover.first() + v][player] = Axis.ofNumbers(values[v]);
        }
    }

    Axis[] axes(int variant, int[] players) {
        return IntStream.of(players)
                .mapToObj(p -> axes[variant][p])
                .flatMap(Stream::of)
                .toArray(Axis[]::new);
    }

    /** Whether some players have the same coordinates in two variants, and so the same neighbours. */
    boolean same(int first, int second, int... players) {
        return IntStream.of(players).allMatch(p -> Arrays.equals(axes[first][p][0].values, axes[second][p][0].values));
    }

    /** The variance of the output among some rows. Each row's term of it is left in {@code terms}. */
    double variance(int variant, int[] rows, int from, double[] terms) {
        for (int j = 0; j < terms.length; j++) {
            terms[j] = outputs[variant][rows[from + j]];
        }
        return Response.variance(terms, terms.length, oneHot);
    }
}
