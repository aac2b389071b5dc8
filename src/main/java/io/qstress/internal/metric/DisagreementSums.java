package io.qstress.internal.metric;

import static java.util.Objects.requireNonNull;

/** The rows that two models decide differently, among those that both score. */
final class DisagreementSums implements Sums<DisagreementSums> {
    static final Kind<DisagreementSums> KIND =
            new Kind<>(DisagreementSums.class, (task, capacity) -> new DisagreementSums());

    double differing;
    double scored;

    @Override
    public void add(ScoredVariant block, int[] rows, int from, int to) {
        ScoredVariant rival = requireNonNull(block.rival);
        if (block.task.twoSided()) {
            DecisionSums sides = new DecisionSums();
            sides.add(block, rival.positive, rival.scores, rows, from, to);
            scored += sides.scored;
            differing += sides.positive.gained + sides.positive.lost;
            return;
        }
        for (int at = from; at < to; at++) {
            int i = rows[at];
            if (block.counts(i) && rival.counts(i)) {
                scored += block.weights[i];
                differing += agree(block, rival, i) ? 0 : block.weights[i];
            }
        }
    }

    static boolean agree(ScoredVariant block, ScoredVariant rival, int row) {
        if (block.task.twoSided()) {
            return block.positive[row] == rival.positive[row];
        }
        return block.task.sameClass(block.predicted(row), rival.predicted(row))
                && rival.task.sameClass(rival.predicted(row), block.predicted(row));
    }

    @Override
    public void merge(DisagreementSums other) {
        differing += other.differing;
        scored += other.scored;
    }
}
