package io.qstress.internal.words;

import io.qstress.internal.gate.GateCondition;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.results.DriftRecords;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The side of a gate's comparison that is limited.
 *
 * @param text a figure's name, or an expression of such names
 */
public record GateFigure(String text) {
    private static final String BASELINE = "(?i)^baseline\\.";

    /** The titles of the families of figures that have one for each column. */
    private static final Map<String, String> OF_COLUMNS = Map.of(
            "drift.psi", "Population stability index of ",
            "drift.unseen", "Later rows in a new category of ",
            "monotone", "Rows that reverse along ",
            "shapley", "Shapley effect of ");

    private static final Pattern OF_COLUMN =
            Pattern.compile("(?s)(" + String.join("|", OF_COLUMNS.keySet()) + ")\\.(.+)");

    private boolean isExpression() {
        return text.matches("(?s).*[-+*/(%].*");
    }

    public String title() {
        String own = text.replaceFirst(BASELINE, "");
        if (isExpression()) {
            return text;
        }
        Matcher ofColumn = OF_COLUMN.matcher(own);
        if (ofColumn.matches()) {
            return OF_COLUMNS.get(ofColumn.group(1)) + ofColumn.group(2);
        }
        String later = DriftRecords.metricOf(own);
        if (!later.equals(own)) {
            return Metrics.title(later)
                    + (own.startsWith("drift.expected.") ? ", as expected later" : ", in the later data");
        }
        return Metrics.title(own) + (own.equals(text) ? "" : ", untouched");
    }

    /** Whether it is one of a later table. */
    public boolean isOfDrift() {
        return GateCondition.namesIn(text).stream()
                .anyMatch(name -> !DriftRecords.metricOf(name).equals(name));
    }

    String inSentence() {
        return isExpression() ? text : Metrics.inSentence(text);
    }

    /** Whether it is a rate, or a sum or a difference of rates. */
    public boolean isRate() {
        List<String> names = isExpression() ? GateCondition.namesIn(text) : List.of(text);
        return !text.matches("(?s).*[*/%].*")
                && names.stream().filter(name -> !name.equalsIgnoreCase("abs")).allMatch(GateFigure::isRate);
    }

    private static boolean isRate(String name) {
        String own = name.replaceFirst(BASELINE, "");
        return Metrics.isRate(DriftRecords.metricOf(own))
                || Metrics.ofFirstModel(own)
                        .matches("(?is)(monotone|shapley|drift\\.unseen)\\..*|fairness\\..*\\.oddsGap");
    }
}
