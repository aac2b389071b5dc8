package io.qstress.internal.metric;

/** How far the probabilities are from a binary label. A score that is no probability leaves both sums with no value. */
final class LossSums implements Sums<LossSums> {
    static final Kind<LossSums> KIND = new Kind<>(LossSums.class, (task, capacity) -> new LossSums());

    private static final double NEAREST = 1e-15;

    double labelled;
    double squares;
    double logs;

    static double square(double score, double truth) {
        return score < 0 || score > 1 ? Double.NaN : (score - truth) * (score - truth);
    }

    static double log(double score, double truth) {
        double held = Math.max(NEAREST, Math.min(1 - NEAREST, score));
        return score < 0 || score > 1 ? Double.NaN : -Math.log(truth * held + (1 - truth) * (1 - held));
    }

    @Override
    public void add(ScoredVariant block, int[] rows, int from, int to) {
        for (int at = from; at < to; at++) {
            int i = rows[at];
            if (block.counts(i) && !Double.isNaN(block.truths[i])) {
                labelled += block.weights[i];
                squares += block.weights[i] * square(block.scores[i], block.truths[i]);
                logs += block.weights[i] * log(block.scores[i], block.truths[i]);
            }
        }
    }

    @Override
    public void merge(LossSums other) {
        labelled += other.labelled;
        squares += other.squares;
        logs += other.logs;
    }
}
