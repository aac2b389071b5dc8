package io.qstress.internal.search.weights;

import io.qstress.internal.marginal.Hash;
import io.qstress.internal.metric.RowGains;
import io.qstress.internal.scoring.ScoredBlock;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.tilt.Cells;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.MathArrays;

/**
 * The searched rows as a search for weights needs them, each scored once. They stay on an executor.
 */
final class GainRows implements Serializable {
    /** By column and row. */
    final short[][] cells;

    final double[] weights;

    /** NaN where a row takes no part in the metric. */
    final double[] gains;

    GainRows(short[][] cells, double[] weights, double[] gains) {
        this.cells = cells;
        this.weights = weights;
        this.gains = gains;
    }

    /** The columns' encoded values are the pass's inputs from {@link RowGains#FIRST_OTHER} on. */
    static GainRows of(ScoredBlock block, RowGains metric, List<Cells> columns) {
        short[][] cells = new short[columns.size()][];
        Arrays.setAll(cells, c -> columns.get(c).of(block.input(RowGains.FIRST_OTHER + c).numbers, block.size()));
        return new GainRows(
                cells, Arrays.copyOf(block.input(RowGains.WEIGHT).numbers, block.size()), metric.in(block)[0]);
    }

    /** All the rows of some blocks, in an order that looks random and depends on the seed and the rows alone. */
    static GainRows join(Iterator<GainRows> blocks, int columns, long seed) {
        record Place(GainRows block, int row) {}
        List<Place> places = new ArrayList<>();
        blocks.forEachRemaining(
                block -> IntStream.range(0, block.size()).forEach(i -> places.add(new Place(block, i))));
        places.sort((a, b) -> {
            for (int c = 0; c < columns; c++) {
                if (a.block.cells[c][a.row] != b.block.cells[c][b.row]) {
                    return a.block.cells[c][a.row] - b.block.cells[c][b.row];
                }
            }
            int byWeight = Double.compare(a.block.weights[a.row], b.block.weights[b.row]);
            return byWeight != 0 ? byWeight : Double.compare(a.block.gains[a.row], b.block.gains[b.row]);
        });
        Collections.shuffle(places, new Random(Hash.mix(seed)));
        short[][] cells = new short[columns][places.size()];
        for (int c = 0; c < columns; c++) {
            for (int i = 0; i < places.size(); i++) {
                cells[c][i] = places.get(i).block.cells[c][places.get(i).row];
            }
        }
        return new GainRows(
                cells,
                Numbers.array(places, place -> place.block.weights[place.row]),
                Numbers.array(places, place -> place.block.gains[place.row]));
    }

    int size() {
        return weights.length;
    }

    /** The sum of some value of the rows in each of a column's cells. */
    double[] byCell(int column, int count, double[] values) {
        double[] sums = new double[count];
        short[] own = cells[column];
        for (int i = 0; i < values.length; i++) {
            sums[own[i]] += values[i];
        }
        return sums;
    }

    /** Each row's logarithm of its factor, from those of the cells. A column that has none takes no part. */
    double[] logs(double[][] ofCells) {
        double[] logs = new double[size()];
        for (int c = 0; c < ofCells.length; c++) {
            for (int i = 0; ofCells[c].length > 0 && i < logs.length; i++) {
                logs[i] += ofCells[c][cells[c][i]];
            }
        }
        return logs;
    }

    /** The mean gain under some weights; NaN where no row that has a gain has any weight. */
    double mean(double[] under) {
        double sum = 0;
        double weight = 0;
        for (int i = 0; i < under.length; i++) {
            if (!Double.isNaN(gains[i])) {
                sum += under[i] * gains[i];
                weight += under[i];
            }
        }
        return sum / weight;
    }

    /** Each row's gain less the mean under some weights, which is how a little more of its weight moves that mean. */
    double[] excess(double[] under) {
        double mean = mean(under);
        return Arrays.stream(gains)
                .map(gain -> Double.isNaN(gain) ? 0 : gain - mean)
                .toArray();
    }

    /** How much of the gains' variance lies between a column's cells, less what chance would put there. */
    double strength(int column, int count) {
        double[] weighted = MathArrays.ebeMultiply(weights, excess(weights));
        double[] sums = byCell(column, count, weighted);
        double[] chance = byCell(column, count, MathArrays.ebeMultiply(weighted, weighted));
        double[] totals = byCell(column, count, weights);
        return Numbers.sum(count, c -> totals[c] > 0 ? (sums[c] * sums[c] - chance[c]) / totals[c] : 0);
    }
}
