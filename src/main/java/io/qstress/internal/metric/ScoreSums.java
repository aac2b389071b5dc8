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
        for (int at = from; at < to; at++) {
            int i = rows[at];
            double weight = block.weights[i];
            if (!block.counts(i)) {
                unscored += weight;
                continue;
            }
            scores.add(block.scores[i], weight);
            if (!Double.isNaN(block.baseline[i])) {
                double change = block.scores[i] - block.baseline[i];
                changes.add(change, weight);
                absChange += weight * Math.abs(change);
                maxAbsChange = Math.abs(change) > maxAbsChange ? Math.abs(change) : maxAbsChange;
            }
        }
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
