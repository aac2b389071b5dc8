package io.qstress.internal.words;

import io.qstress.internal.gate.GateCondition;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.results.DriftRecords;
import java.util.List;

/**
 * The side of a gate's comparison that is limited.
 *
 * @param text a figure's name, or an expression of such names
 */
public record GateFigure(String text) {
    private static final String BASELINE = "(?i)^baseline\\.";

    private boolean isExpression() {
        return text.matches("(?s).*[-+*/(%].*");
    }

    public String title() {
        String own = text.replaceFirst(BASELINE, "");
        return isExpression() ? text : Metrics.title(own) + (own.equals(text) ? "" : ", untouched");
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
