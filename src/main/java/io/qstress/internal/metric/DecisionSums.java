package io.qstress.internal.metric;

/** The positive decisions, among the scored rows. */
final class DecisionSums implements Sums<DecisionSums> {
    static final Kind<DecisionSums> KIND = new Kind<>(DecisionSums.class, (task, capacity) -> new DecisionSums());
    private static final long serialVersionUID = 1L;

    final Share positive = new Share();
    double scored;

    @Override
    public void add(Block block, int[] rows, int from, int to) {
        for (int at = from; at < to; at++) {
            int i = rows[at];
            if (block.counts(i)) {
                scored += block.weights[i];
                positive.add(block.positive[i], block.positiveBefore(i), block.weights[i]);
            }
        }
    }

    @Override
    public void merge(DecisionSums other) {
        positive.merge(other.positive);
        scored += other.scored;
    }
}
