package io.qstress.internal.metric;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.Optional;

/** Each row's part in the metrics that count some kind of row. Only a search reads them, on a sample, so one loop serves them all. */
final class CountParts {
    /** Whether a row is of the kind that is counted. */
    private interface Kind extends Serializable {
        boolean holds(ScoredVariant block, int row);
    }

    private CountParts() {}

    /** The parts of a built-in metric by its name in the results, where it is such a count or share. */
    static Optional<RowParts> of(String name) {
        String predicted = name.substring(name.indexOf('.') + 1);
        return Optional.ofNullable(
                switch (name.split("\\.", 2)[0]) {
                    case "unscored" -> of(RowParts.Total.SUM, (block, i) -> true, (block, i) -> !isScored(block, i));
                    case "flipsUp" -> count((block, i) -> block.positive[i] > block.wasPositive[i]);
                    case "flipsDown" -> count((block, i) -> block.positive[i] < block.wasPositive[i]);
                    case "truePositives" -> decided(1, 1);
                    case "falsePositives" -> decided(1, 0);
                    case "trueNegatives" -> decided(0, 0);
                    case "falseNegatives" -> decided(0, 1);
                    case "gradeChangeRate" -> share(CountParts::isScored, CountParts::changesGrade);
                    case Metrics.CLASS_RATES ->
                        share(
                                CountParts::isScored,
                                (block, i) -> block.predicted(i).equals(predicted));
                    case Metrics.DISAGREEMENT ->
                        share(
                                (block, i) -> isScored(block, i) && isScored(requireNonNull(block.rival), i),
                                (block, i) -> !DisagreementSums.agree(block, requireNonNull(block.rival), i));
                    default -> null;
                });
    }

    private static boolean isScored(ScoredVariant block, int row) {
        return !Double.isNaN(block.scores[row]);
    }

    private static boolean changesGrade(ScoredVariant block, int row) {
        return !Double.isNaN(block.baseline[row])
                && block.task.grades().stream()
                        .anyMatch(edge -> (block.scores[row] > edge) != (block.baseline[row] > edge));
    }

    private static RowParts decided(int decision, int truth) {
        return count((block, i) -> block.positive[i] == decision && block.truths[i] == truth);
    }

    private static RowParts count(Kind kind) {
        return of(RowParts.Total.SUM, (block, i) -> true, (block, i) -> isScored(block, i) && kind.holds(block, i));
    }

    private static RowParts share(Kind among, Kind kind) {
        return of(RowParts.Total.MEAN, among, kind);
    }

    private static RowParts of(RowParts.Total total, Kind among, Kind kind) {
        return new RowParts(total, (block, rows, from, size, parts) -> {
            for (int k = 0; k < size; k++) {
                int i = rows[from + k];
                parts[k] = !among.holds(block, i) ? Double.NaN : kind.holds(block, i) ? 1 : 0;
            }
        });
    }
}
