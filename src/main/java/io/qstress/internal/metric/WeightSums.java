package io.qstress.internal.metric;

import io.qstress.internal.marginal.EffectiveRows;

/** How far a variant's weights are from the input's, and how many rows they count as. */
final class WeightSums implements Sums<WeightSums> {
    static final Kind<WeightSums> KIND = new Kind<>(WeightSums.class, (task, capacity) -> new WeightSums());

    private double given;
    private double timesLog;
    private final EffectiveRows all = new EffectiveRows();

    // The effective sizes of the scored rows, of the scored rows with a label, and of the rows that both models score.
    private final EffectiveRows scored = new EffectiveRows();
    private final EffectiveRows labelled = new EffectiveRows();
    private final EffectiveRows rivalled = new EffectiveRows();

    @Override
    public void add(ScoredVariant block, int[] rows, int from, int to) {
        double[] logs = block.logFactors;
        ScoredVariant rival = block.rival;
        for (int at = from; at < to; at++) {
            int i = rows[at];
            double weight = block.weights[i];
            given += block.given[i];
            all.add(weight, weight);
            timesLog += logs == null ? 0 : weight * logs[i];
            if (block.uneven() && block.counts(i)) {
                double each = block.weightOfEach(i);
                scored.add(weight, each);
                if (block.labels.length > 0 ? block.labels[i] != null : !Double.isNaN(block.truths[i])) {
                    labelled.add(weight, each);
                }
                if (rival != null && !Double.isNaN(rival.scores[i])) {
                    rivalled.add(weight, each);
                }
            }
        }
    }

    @Override
    public void merge(WeightSums other) {
        given += other.given;
        timesLog += other.timesLog;
        all.merge(other.all);
        scored.merge(other.scored);
        labelled.merge(other.labelled);
        rivalled.merge(other.rivalled);
    }

    double total() {
        return all.total();
    }

    double kl() {
        return Math.max(0, timesLog / total() - Math.log(total() / given));
    }

    double effectiveRows() {
        return all.value();
    }

    /** The rows that a unit of weight counts as, among those over which a metric is taken. */
    double rowsPerWeight(Metric metric) {
        return (metric.needsTruth() ? labelled : metric.name().equals(Metrics.DISAGREEMENT) ? rivalled : scored)
                .perWeight();
    }
}
