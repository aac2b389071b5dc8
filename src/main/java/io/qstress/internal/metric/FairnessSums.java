package io.qstress.internal.metric;

import io.qstress.api.Results;
import io.qstress.api.Task;
import io.qstress.api.ValidationResults;
import io.qstress.internal.block.Vector.Kind;
import io.qstress.internal.marginal.EffectiveRows;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The scored rows and their favourable decisions, by column, group and label. */
final class FairnessSums implements Sums<FairnessSums> {
    // A group has three places in the arrays: for all its rows, for those whose label is favourable, and for those with
    // the other label.
    private static final int ALL = 0;
    private static final int DESERVING = 1;
    private static final int OTHERS = 2;
    private static final List<String> RATES = List.of("approvalRate", "rightApprovalRate", "wrongApprovalRate");

    private final int[] inputs;
    private final boolean positive;
    private final double[][] weights;
    private final double[][] approved;
    private final EffectiveRows[][] sizes;

    private FairnessSums(int[] inputs, int[] groups, boolean positive) {
        this.inputs = inputs;
        this.positive = positive;
        weights = IntStream.of(groups)
                .mapToObj(count -> new double[RATES.size() * count])
                .toArray(double[][]::new);
        approved = Stream.of(weights).map(double[]::clone).toArray(double[][]::new);
        sizes = Stream.of(weights)
                .map(own ->
                        Stream.generate(EffectiveRows::new).limit(own.length).toArray(EffectiveRows[]::new))
                .toArray(EffectiveRows[][]::new);
    }

    /** @param inputs for each of the plan's columns, the place of a row's group among the pass's inputs */
    static Kind<FairnessSums> kind(FairnessPlan plan, int[] inputs) {
        int[] groups =
                plan.slicings().stream().mapToInt(MeasuringPass.Slicing::groups).toArray();
        boolean positive = plan.positive();
        return new Kind<>(FairnessSums.class, (task, capacity) -> new FairnessSums(inputs, groups, positive));
    }

    @Override
    public void add(ScoredVariant block, int[] rows, int from, int to) {
        boolean labelled = block.task.type() == Task.BINARY;
        for (int c = 0; c < inputs.length; c++) {
            long[] groups = block.input(inputs[c]).wholes;
            for (int at = from; at < to; at++) {
                int i = rows[at];
                if (block.counts(i)) {
                    int group = RATES.size() * (int) groups[i];
                    add(block, i, c, group + ALL);
                    if (labelled && !Double.isNaN(block.truths[i])) {
                        add(block, i, c, group + ((block.truths[i] == 1) == positive ? DESERVING : OTHERS));
                    }
                }
            }
        }
    }

    private void add(ScoredVariant block, int row, int column, int place) {
        double weight = block.weights[row];
        weights[column][place] += weight;
        approved[column][place] += weight * DecisionSums.SIDES[(block.positive[row] & 1) ^ (positive ? 0 : 1)];
        if (block.uneven()) {
            sizes[column][place].add(weight, block.weightOfEach(row));
        }
    }

    @Override
    public void merge(FairnessSums other) {
        for (int c = 0; c < weights.length; c++) {
            for (int k = 0; k < weights[c].length; k++) {
                weights[c][k] += other.weights[c][k];
                approved[c][k] += other.approved[c][k];
                sizes[c][k].merge(other.sizes[c][k]);
            }
        }
    }

    private double rows(int column, int place) {
        return weights[column][place] * sizes[column][place].perWeight();
    }

    /** The baseline's sums say which groups are large enough, so that no stress can hide a group by shrinking it. */
    Map<String, ValidationResults.Parity> figures(FairnessPlan plan, FairnessSums baseline) {
        Map<String, ValidationResults.Parity> figures = new LinkedHashMap<>();
        for (int c = 0; c < weights.length; c++) {
            FairnessPlan.Compared column = plan.columns().get(c);
            List<ValidationResults.Group> groups = new ArrayList<>();
            for (int g = 0; g < column.groups().size(); g++) {
                double before = baseline.rows(c, RATES.size() * g);
                if (before > 0 || weights[c][RATES.size() * g] > 0) {
                    // Sums of fractions are rounded. Any weight will do for one row, since weights may add up to 1.
                    groups.add(group(
                            c,
                            g,
                            column.groups().get(g),
                            column.minRows() == 1 || before >= (double) column.minRows() * (1 - 1e-9)));
                }
            }
            DoubleSummaryStatistics all = rates(groups, ValidationResults.Group::approvalRate);
            double gap = Stream.of(
                            rates(groups, ValidationResults.Group::rightApprovalRate),
                            rates(groups, ValidationResults.Group::wrongApprovalRate))
                    .filter(rates -> rates.getCount() > 1)
                    .mapToDouble(rates -> rates.getMax() - rates.getMin())
                    .max()
                    .orElse(Double.NaN);
            // The other groups alone could pass a gate, though one of those compared has lost all its scores or its
            // weight.
            boolean whole = all.getCount() > 1
                    && all.getCount()
                            == groups.stream()
                                    .filter(ValidationResults.Group::compared)
                                    .count();
            figures.put(
                    column.column(),
                    new ValidationRecords.Parity(
                            whole ? all.getMin() / all.getMax() : Double.NaN, whole ? gap : Double.NaN, groups));
        }
        return figures;
    }

    private static DoubleSummaryStatistics rates(
            List<ValidationResults.Group> groups, ToDoubleFunction<ValidationResults.Group> rate) {
        return groups.stream()
                .filter(ValidationResults.Group::compared)
                .mapToDouble(rate)
                .filter(Double::isFinite)
                .summaryStatistics();
    }

    private ValidationResults.Group group(int column, int group, String name, boolean compared) {
        int first = RATES.size() * group;
        double[] rates = Numbers.array(RATES.size(), k -> approved[column][first + k] / weights[column][first + k]);
        Map<String, Results.Interval> intervals = new LinkedHashMap<>();
        for (int k = 0; k < rates.length; k++) {
            String rate = RATES.get(k);
            double rows = rows(column, first + k);
            FigureWriter.wilson(rates[k] * rows, rows).ifPresent(interval -> intervals.put(rate, interval));
        }
        return new ValidationRecords.Group(
                name, rows(column, first), compared, rates[ALL], rates[DESERVING], rates[OTHERS], intervals);
    }
}
