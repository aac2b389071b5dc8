package io.qstress.internal.findings;

import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Findings on the inputs' directions, and on fairness. */
final class PolicyFindings {
    // Where no policy is stated, a reversal is worth a finding in this share of the rows, and at this share of the
    // score's standard deviation.
    private static final double MANY_ROWS = 0.01;
    private static final double LARGE = 0.1;

    private static final double FOUR_FIFTHS = 0.8;
    private static final double WIDE_GAP = 0.1;

    private PolicyFindings() {}

    static Optional<String> reversal(Results results) {
        double large = LARGE * Findings.baseline(results, "sd");
        List<ValidationResults.Reversals> notable = results.monotone().stream()
                .filter(own -> own.stated()
                        ? own.violationRate() > 0
                        : own.violationRate() >= MANY_ROWS && own.largestReversal() >= large)
                .sorted(Comparator.comparing((ValidationResults.Reversals own) -> !own.stated())
                        .thenComparingDouble(own -> -own.violationRate() * own.meanReversal()))
                .toList();
        List<String> others = notable.stream()
                .skip(1)
                .map(ValidationResults.Reversals::column)
                .toList();
        return notable.stream().findFirst().map(own -> {
            boolean up = own.goes().equals("up");
            return "The score "
                    + (own.stated() ? up ? "should rise" : "should fall" : up ? "mostly rises" : "mostly falls")
                    + " as " + own.column() + " rises, but for " + Numbers.percent(own.violationRate()) + " of the "
                    + (own.sampled() ? "sampled " : "") + "rows it " + (up ? "falls" : "rises")
                    + " somewhere on the way, by up to " + Findings.figure(own.largestReversal())
                    + ", most often between "
                    + Numbers.readable(own.between().get(0), 4) + " and "
                    + Numbers.readable(own.between().get(1), 4) + "."
                    + (others.isEmpty()
                            ? ""
                            : " The score also changes direction with "
                                    + (others.size() <= 3 ? Names.list(others) : others.size() + " more inputs") + ".");
        });
    }

    /** One column's groups, on the untouched rows or else under a stress that {@code when} tells. */
    private record Compared(String column, ValidationResults.Parity parity, String when) {}

    static Optional<String> fairness(Results results) {
        List<Compared> untouched = compared(results.baseline(), "");
        List<Compared> stressed = Lists.flatMap(
                ResultRecords.stresses(results),
                stress -> Lists.flatMap(
                        stress.scenarios(),
                        scenario -> compared(
                                scenario.outcome(),
                                " That is " + StressFindings.under(results, stress, scenario)
                                        + ", and not on the untouched rows.")));
        return lowest(untouched)
                .or(() -> lowest(stressed))
                .or(() -> untouched.stream()
                        .filter(own -> own.parity().oddsGap() >= WIDE_GAP)
                        .max(Comparator.comparingDouble(own -> own.parity().oddsGap()))
                        .map(own ->
                                "Among rows with the same outcome, the share of favourable decisions differs by up to "
                                        + Numbers.points(own.parity().oddsGap()) + " between the groups of "
                                        + own.column() + "."));
    }

    private static List<Compared> compared(Results.Outcome outcome, String when) {
        return Lists.map(outcome.fairness().entrySet(), entry -> new Compared(entry.getKey(), entry.getValue(), when));
    }

    private static Optional<String> lowest(List<Compared> all) {
        return all.stream()
                .filter(own -> own.parity().approvalRatio() < FOUR_FIFTHS)
                .min(Comparator.comparingDouble(own -> own.parity().approvalRatio()))
                .map(own -> {
                    List<ValidationResults.Group> groups = own.parity().groups().stream()
                            .filter(group -> group.compared() && !Double.isNaN(group.approvalRate()))
                            .sorted(Comparator.comparingDouble(ValidationResults.Group::approvalRate))
                            .toList();
                    ValidationResults.Group most = groups.get(groups.size() - 1);
                    return "By " + own.column() + ", the decision is favourable for "
                            + Numbers.percent(groups.get(0).approvalRate()) + " of the group "
                            + groups.get(0).group() + " and " + Numbers.percent(most.approvalRate()) + " of the group "
                            + most.group() + ": a ratio of "
                            + Findings.figure(own.parity().approvalRatio()) + ", below four fifths." + own.when();
                });
    }
}
