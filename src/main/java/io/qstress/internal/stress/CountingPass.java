package io.qstress.internal.stress;

import static org.apache.spark.sql.functions.lit;

import io.qstress.internal.block.Fetch;
import io.qstress.internal.block.Round;
import io.qstress.internal.block.RowBlock;
import io.qstress.internal.block.Vector;
import io.qstress.internal.move.BlockCount;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Tree;
import io.qstress.internal.variant.Rewrite;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.util.MathArrays;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** The one scan that adds up what the moves {@link SolvedMove#count count} of their rows. */
final class CountingPass {
    private static final int BLOCK_ROWS = 1 << 12;

    /** About what a thousand categories take at a hundred θ. */
    private static final long BYTES_PER_MOVE = 1 << 20;

    private CountingPass() {}

    /** Each move's totals, which are empty where it counts nothing. No scan is run if no move counts. */
    static List<double[]> run(Rewrite rewrite, List<SolvedMove> moves) {
        Fetch fetch = new Fetch();
        Map<Integer, BlockCount> counts = new HashMap<>();
        IntStream.range(0, moves.size())
                .forEach(m -> moves.get(m).count(rewrite.context(m), fetch).ifPresent(count -> counts.put(m, count)));
        int size = moves.size();
        if (counts.isEmpty()) {
            return List.of(new double[size][0]);
        }
        int weight = fetch.place(rewrite.table().weights().orElse(lit(1.0)));
        Dataset<Row> rows = Sql.select(rewrite.table().rows(), fetch.columns());
        Vector.Kind[] kinds = Stream.of(rows.schema().fields())
                .map(field -> Vector.Kind.of(field.dataType()))
                .toArray(Vector.Kind[]::new);
        Round round = rewrite.round();
        JavaRDD<double[][]> parts = Tree.fewTasks(rows.javaRDD()).mapPartitions(part -> {
            RowBlock block = new RowBlock(kinds, round);
            block.resize(BLOCK_ROWS);
            double[][] totals = new double[size][0];
            do {
                block.read(part);
                counts.forEach((m, count) ->
                        totals[m] = plus(totals[m], count.count(block, block.fetched(weight).numbers, block.state(m))));
            } while (part.hasNext());
            return List.<double[][]>of(totals).iterator();
        });
        return List.of(Stages.run(
                        rows.sparkSession(),
                        "Counting the moved rows",
                        () -> Tree.merge(parts, BYTES_PER_MOVE * counts.size(), (a, b) -> {
                            Arrays.setAll(a, m -> plus(a[m], b[m]));
                            return a;
                        }))
                .orElseThrow());
    }

    private static double[] plus(double[] before, double[] more) {
        return before.length == 0 ? more : MathArrays.ebeAdd(before, more);
    }
}
