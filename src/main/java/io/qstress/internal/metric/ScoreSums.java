package io.qstress.internal.metric;

/** The scores, the rows that have none, and the changes over the rows that the baseline scores too. */
final class ScoreSums implements Sums<ScoreSums> {
    static final Kind<ScoreSums> KIND = new Kind<>(ScoreSums.class, (task, capacity) -> new ScoreSums());

    final Moments scores = new Moments();
    final Moments changes = new Moments();
    double unscored;
    double absChange;
    double maxAbsChange;

    @Override
    public void add(ScoredVariant block, int[] rows, int from, int to) {
        for (int at = addOrdinary(block, rows, from, to); at < to; at = addOrdinary(block, rows, at + 1, to)) {
            int i = rows[at];
            double change = block.scores[i] - block.baseline[i];
            if (Double.isNaN(block.scores[i])) {
                unscored += block.weights[i];
            } else if (block.weights[i] > 0) {
                scores.add(block.scores[i], block.weights[i]);
                if (!Double.isNaN(change)) {
                    changes.add(change, block.weights[i]);
                    absChange += block.weights[i] * Math.abs(change);
                    maxAbsChange = Math.max(maxAbsChange, Math.abs(change));
                }
            }
        }
    }

    /**
     * Adds rows until one lacks a score, sets a new largest change, or is heavy enough to move an origin. Returns that
     * row's place in {@code rows}.
     */
    private int addOrdinary(ScoredVariant block, int[] rows, int from, int to) {
        double weights = 0;
        double offsets = 0;
        double squares = 0;
        double changeOffsets = 0;
        double changeSquares = 0;
        double sizes = 0;
        int at = from;
        for (; at < to; at++) {
            int i = rows[at];
            double weight = block.unweighted ? 1 : block.weights[i];
            double change = block.scores[i] - block.baseline[i];
            if (!(Math.abs(change) <= maxAbsChange && weight <= changes.weight)) {
                break;
            }
            double offset = block.scores[i] - scores.origin;
            double changeOffset = change - changes.origin;
            weights += weight;
            offsets += weight * offset;
            squares += weight * offset * offset;
            changeOffsets += weight * changeOffset;
            changeSquares += weight * changeOffset * changeOffset;
            sizes += weight * Math.abs(change);
        }
        scores.addOffsets(weights, offsets, squares);
        changes.addOffsets(weights, changeOffsets, changeSquares);
        absChange += sizes;
        return at;
    }

    @Override
    public void merge(ScoreSums other) {
        scores.merge(other.scores);
        changes.merge(other.changes);
        unscored += other.unscored;
        absChange += other.absChange;
        maxAbsChange = Math.max(maxAbsChange, other.maxAbsChange);
    }

    void writeMean(String name, FigureWriter out) {
        out.mean(name, scores, changes);
    }

    double meanChange() {
        return absChange / changes.weight;
    }

    double largestChange() {
        return changes.weight == 0 ? Double.NaN : maxAbsChange;
    }
}
