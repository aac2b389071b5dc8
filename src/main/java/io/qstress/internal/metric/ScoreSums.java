package io.qstress.internal.metric;

/** The scores, the rows that have none, and the changes over the rows that the baseline scores too. */
final class ScoreSums implements Sums<ScoreSums> {
    static final Kind<ScoreSums> KIND = new Kind<>(ScoreSums.class, (task, capacity) -> new ScoreSums());
    private static final long serialVersionUID = 1L;

    final Moments scores = new Moments();
    final Moments changes = new Moments();
    double unscored;
    double absChange;
    double maxAbsChange;

    @Override
    public void add(Block block, int[] rows, int from, int to) {
        double[] own = block.scores;
        double[] baseline = block.baseline;
        double[] weights = block.weights;
        unscored += scores.add(own, null, weights, rows, from, to);
        changes.add(own, baseline, weights, rows, from, to);
        double total = absChange;
        double most = maxAbsChange;
        for (int at = from; at < to; at++) {
            int i = rows[at];
            double change = Math.abs(own[i] - baseline[i]);
            if (change > 0) {
                total += weights[i] * change;
                if (change > most && weights[i] > 0) {
                    most = change;
                }
            }
        }
        absChange = total;
        maxAbsChange = most;
    }

    @Override
    public void merge(ScoreSums other) {
        scores.merge(other.scores);
        changes.merge(other.changes);
        unscored += other.unscored;
        absChange += other.absChange;
        maxAbsChange = Math.max(maxAbsChange, other.maxAbsChange);
    }
}
