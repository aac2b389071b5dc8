package io.qstress.internal.move.weight;

import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.spark.ColumnFeed;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.spark.Tree;
import io.qstress.internal.text.Lists;
import io.qstress.internal.tilt.Tilt;
import io.qstress.internal.tilt.TiltBlock;
import io.qstress.internal.tilt.TiltSums;
import io.qstress.internal.tilt.Weights;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;

/**
 * A scan of the table that evaluates trial weights, for all θ at once.
 *
 * @param edges by encoded column, those of the bins in which the new weights are added up
 * @param stage what the progress calls the scan
 */
record WeightPass(Table table, List<ColumnEncoding> encodings, double[][] edges, String stage) implements Weights.Pass {

    /** What a task returns must fit Kryo's buffer. */
    private static final long MOST_NUMBERS = 5_000_000;

    WeightPass(Table table, List<ColumnEncoding> encodings, double[][] edges) {
        this(table, encodings, edges, "Finding the weights");
    }

    @Override
    public TiltSums[] run(Tilt[] trials) {
        long numbers = Stream.of(trials)
                .mapToLong(trial -> TiltSums.size(trial.terms.length, edges))
                .sum();
        if (numbers > MOST_NUMBERS) {
            throw new InvalidJobException(
                    "Cannot reweight by so many rules at " + trials.length + " values of theta: use at most "
                            + MOST_NUMBERS * trials.length / numbers + " values, or fewer rules.");
        }
        double[][] bins = edges;
        JavaRDD<TiltSums[]> parts = Tree.fewTasks(ColumnFeed.of(
                        table.rows(),
                        Lists.concat(
                                List.of(table.weights().orElse(lit(1.0))), FittedWeights.values(table, encodings))))
                .mapPartitions(rows -> {
                    TiltBlock block = new TiltBlock(trials, bins);
                    ColumnFeed.drain(rows, new Sink(block));
                    return Collections.singletonList(block.finish()).iterator();
                });
        return Stages.run(
                        table.spark(),
                        stage,
                        () -> Tree.merge(parts, Double.BYTES * numbers, (a, b) -> {
                            Arrays.setAll(a, t -> a[t].merge(b[t]));
                            return a;
                        }))
                .orElseThrow(() -> Summary.changed("the weights"));
    }

    /** A row's weight comes first. */
    private record Sink(TiltBlock block) implements ColumnFeed.Sink {
        @Override
        public void startRow() {}

        @Override
        public void accept(int column, double value) {
            if (column == 0) {
                block.startRow(value);
            } else {
                block.set(column - 1, value);
            }
        }
    }
}
