package io.qstress.internal.metric;

/** The positive decisions, among the scored rows. */
final class DecisionSums implements Sums<DecisionSums> {
    static final Kind<DecisionSums> KIND = new Kind<>(DecisionSums.class, (task, capacity) -> new DecisionSums());
    private static final long serialVersionUID = 1L;

    final Share positive = new Share();
    double scored;

    @Override
    public void add(Block block, int[] rows, int from, int to) {
        double all = scored;
        double count = positive.count;
        double gained = positive.gained;
        double lost = positive.lost;
        for (int at = from; at < to; at++) {
            int i = rows[at];
            if (!Double.isNaN(block.scores[i])) {
                double weight = block.weights[i];
                int now = block.positive[i];
                all += weight;
                count += weight * now;
                if (now != block.wasPositive[i]) {
                    gained += weight * now;
                    lost += weight * (1 - now);
                }
            }
        }
        scored = all;
        positive.count = count;
        positive.gained = gained;
        positive.lost = lost;
    }

    @Override
    public void merge(DecisionSums other) {
        positive.merge(other.positive);
        scored += other.scored;
    }
}
