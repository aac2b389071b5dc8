package io.qstress.internal.metric;

/** How far a variant's weights are from the input's, over all rows. */
final class WeightSums implements Sums<WeightSums> {
    static final Kind<WeightSums> KIND = new Kind<>(WeightSums.class, (task, capacity) -> new WeightSums());
    private static final long serialVersionUID = 1L;

    private double given;
    private double total;
    private double squares;
    private double timesLog;

    // Of the rows that are scored, that also have a label, and that the other model scores too.
    private final Worth scored = new Worth();
    private final Worth labelled = new Worth();
    private final Worth rivalled = new Worth();

    @Override
    public void add(Block block, int[] rows, int from, int to) {
        double[] factors = block.factors;
        double[] logs = block.logFactors;
        Block rival = block.rival;
        for (int at = from; at < to; at++) {
            int i = rows[at];
            double weight = block.weights[i];
            given += block.given[i];
            total += weight;
            squares += weight * weight;
            timesLog += logs == null ? 0 : weight * logs[i];
            if (factors != null && block.counts(i)) {
                scored.add(weight, factors[i]);
                if (block.labels.length > 0 ? block.labels[i] != null : !Double.isNaN(block.truths[i])) {
                    labelled.add(weight, factors[i]);
                }
                if (rival != null && !Double.isNaN(rival.scores[i])) {
                    rivalled.add(weight, factors[i]);
                }
            }
        }
    }

    @Override
    public void merge(WeightSums other) {
        given += other.given;
        total += other.total;
        squares += other.squares;
        scored.merge(other.scored);
        labelled.merge(other.labelled);
        rivalled.merge(other.rivalled);
        timesLog += other.timesLog;
    }

    double kl() {
        return Math.max(0, timesLog / total - Math.log(total / given));
    }

    double effectiveRows() {
        return total * total / squares;
    }

    /** Of the rows over which a metric is taken. */
    Worth worth(Metric metric) {
        return metric.needsTruth() ? labelled : metric.name().equals(Metrics.DISAGREEMENT) ? rivalled : scored;
    }
}
