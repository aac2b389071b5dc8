package io.qstress.internal.metric;

/** How far a variant's weights are from the input's, over all rows. */
final class WeightSums implements Sums<WeightSums> {
    static final Kind<WeightSums> KIND = new Kind<>(WeightSums.class, (task, capacity) -> new WeightSums());
    private static final long serialVersionUID = 1L;

    private double given;
    private double total;
    private double squares;
    private double timesFactor;
    private double timesLog;

    @Override
    public void add(Block block, int[] rows, int from, int to) {
        double[] factors = block.factors;
        double[] logs = block.logFactors;
        for (int at = from; at < to; at++) {
            int i = rows[at];
            double weight = block.weights[i];
            given += block.given[i];
            total += weight;
            squares += weight * weight;
            timesFactor += factors == null ? weight : weight * factors[i];
            timesLog += logs == null ? 0 : weight * logs[i];
        }
    }

    @Override
    public void merge(WeightSums other) {
        given += other.given;
        total += other.total;
        squares += other.squares;
        timesFactor += other.timesFactor;
        timesLog += other.timesLog;
    }

    double kl() {
        return Math.max(0, timesLog / total - Math.log(total / given));
    }

    double effectiveRows() {
        return total * total / squares;
    }

    /** Kish's effective size over the total, where the input's weights count as rows and only the factors are uneven. */
    double efficiency() {
        return total / timesFactor;
    }
}
