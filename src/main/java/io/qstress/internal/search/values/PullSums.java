package io.qstress.internal.search.values;

import io.qstress.internal.marginal.Knots;
import io.qstress.internal.metric.RowGains;
import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoredBlock;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ValueMap;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * The rows' gains in each variant, and each probe's secant slopes under the hats of its column's knots. A mean is the ratio of two sums, the gains and the weight of the rows that have one, so
 * each of the two has a slope.
 */
final class PullSums implements BlockSums<PullSums> {
    /** A pull below this share of the slopes' absolute sum is what rounding left of slopes that cancel. */
    private static final double ROUNDING = 1e-9;

    private final double[] gains;
    private final double[] weights;

    // By probe and knot.
    private final double[][] gainSlopes;
    private final double[][] weightSlopes;

    private final double[] absoluteSlopes;
    private final transient RowGains metric;
    private final transient List<TrialVariants.Probe> probes;
    private final transient List<Knots> knots;

    /** The columns' values are the pass's inputs from {@link RowGains#FIRST_OTHER} on, in the order of their knots. */
    PullSums(RowGains metric, int variants, List<TrialVariants.Probe> probes, List<Knots> knots) {
        this.metric = metric;
        this.probes = probes;
        this.knots = knots;
        gains = new double[variants];
        weights = new double[variants];
        gainSlopes = probes.stream()
                .map(probe -> new double[knots.get(probe.column()).size()])
                .toArray(double[][]::new);
        weightSlopes = Stream.of(gainSlopes).map(double[]::clone).toArray(double[][]::new);
        absoluteSlopes = new double[probes.size()];
    }

    @Override
    public void add(ScoredBlock block) {
        double[][] parts = metric.in(block);
        double[] weight = block.input(RowGains.WEIGHT).numbers;
        for (int v = 0; v < parts.length; v++) {
            for (int i = 0; i < block.size(); i++) {
                gains[v] += weight[i] * orZero(parts[v][i]);
                weights[v] += weight[i] * counted(parts[v][i]);
            }
        }
        for (int p = 0; p < probes.size(); p++) {
            addSlopes(p, block, parts, weight);
        }
    }

    private void addSlopes(int place, ScoredBlock block, double[][] parts, double[] weight) {
        TrialVariants.Probe probe = probes.get(place);
        Knots own = knots.get(probe.column());
        ValueMap[] maps = (ValueMap[]) block.rows().state(probe.column());
        double[] values = block.input(RowGains.FIRST_OTHER + probe.column()).numbers;
        double[] above = maps[probe.raisedMap()].images(values, block.size());
        double[] below = maps[probe.loweredMap()].images(values, block.size());
        double[] raised = parts[probe.raised()];
        double[] lowered = parts[probe.lowered()];
        for (int i = 0; i < block.size(); i++) {
            double gain = orZero(raised[i]) - orZero(lowered[i]);
            double count = counted(raised[i]) - counted(lowered[i]);
            double span = above[i] - below[i];
            if (span > 0 && (gain != 0 || count != 0)) {
                int k = KnotColumn.segment(own, values[i]);
                double along = KnotColumn.along(own, k, values[i]);
                spread(gainSlopes[place], k, along, weight[i] * gain / span);
                spread(weightSlopes[place], k, along, weight[i] * count / span);
                absoluteSlopes[place] += weight[i] * Math.abs(gain) / span;
            }
        }
    }

    private static void spread(double[] hats, int segment, double along, double slope) {
        hats[segment] += (1 - along) * slope;
        hats[segment + 1] += along * slope;
    }

    private static double orZero(double gain) {
        return Double.isNaN(gain) ? 0 : gain;
    }

    private static double counted(double gain) {
        return Double.isNaN(gain) ? 0 : 1;
    }

    @Override
    public void merge(PullSums other) {
        add(gains, other.gains);
        add(weights, other.weights);
        add(absoluteSlopes, other.absoluteSlopes);
        for (int p = 0; p < gainSlopes.length; p++) {
            add(gainSlopes[p], other.gainSlopes[p]);
            add(weightSlopes[p], other.weightSlopes[p]);
        }
    }

    private static void add(double[] into, double[] more) {
        Arrays.setAll(into, i -> into[i] + more[i]);
    }

    /** The mean gain in a variant; NaN where no row has one. */
    double mean(int variant) {
        return gains[variant] / weights[variant];
    }

    /** How the mean gain grows with each knot of a probe's column, per unit of that column, around a variant. */
    double[] pull(int probe, int around) {
        return Numbers.array(gainSlopes[probe].length, k -> {
            double slope = gainSlopes[probe][k] - mean(around) * weightSlopes[probe][k];
            return Math.abs(slope) > ROUNDING * absoluteSlopes[probe] ? slope / weights[around] : 0;
        });
    }
}
