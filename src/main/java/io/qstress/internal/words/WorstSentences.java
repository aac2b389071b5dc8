package io.qstress.internal.words;

import io.qstress.api.Results;
import io.qstress.api.WorstResults;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.MoveWords;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** What a search for a stress found, in plain words. */
public final class WorstSentences {
    private WorstSentences() {}

    /** What a search for the least stress that meets a condition found, in a sentence. The findings tell of the other searches. */
    public static Optional<String> least(Results.Stressed stress) {
        return Optional.ofNullable(stress.worst())
                .filter(found -> found.until() != null)
                .map(found -> finding(found, ResultRecords.reweights(stress)));
    }

    /** The sentences of every stress that the job itself has searched for. The findings tell of an audit's. */
    public static List<String> of(Results results) {
        return Lists.flatMap(ResultRecords.stresses(results), stress -> {
            List<String> own = stress.worst() == null || AuditPart.made(results.audit(), stress.name())
                    ? List.of()
                    : of(stress.worst(), ResultRecords.reweights(stress), results.rows());
            return stress.name().isEmpty() || own.isEmpty()
                    ? own
                    : List.of("Under " + stress.name() + ": " + String.join(" ", own));
        });
    }

    /** The sentences of one search. */
    public static List<String> of(WorstResults found, boolean reweighted, long rows) {
        List<String> sentences = new ArrayList<>(List.of(finding(found, reweighted)));
        if (!Double.isNaN(found.heldOut()) && found.inWords() != null) {
            sentences.add("On rows that the search did not see, " + found.metric() + " goes to "
                    + NumberStyle.metric(found.metric(), found.heldOut()) + ".");
        }
        if (Boolean.TRUE.equals(found.met())
                && found.inWords() != null
                && found.columns().size() > 1) {
            sentences.add(alone(found));
        }
        if (found.size() > 0 || !Boolean.TRUE.equals(found.met())) {
            sentences.add("The search is local"
                    + (found.searchedRows() < rows
                            ? ", and looked at " + Numbers.count(found.searchedRows()) + " sampled rows"
                            : "")
                    + ", so this is a lower bound on the worst: "
                    + (found.until() == null
                            ? "another stress of this size may do more."
                            : Boolean.TRUE.equals(found.met())
                                    ? "a smaller stress may meet the condition too."
                                    : "another stress may meet the condition."));
        }
        sentences.addAll(Sentences.leftOut(found.notSearched(), "searched"));
        return sentences;
    }

    private static String finding(WorstResults found, boolean reweighted) {
        String kind = reweighted ? "mix of rows" : "move";
        String condition = "\"" + found.until() + "\"";
        String metric = found.metric();
        if (found.inWords() == null) {
            if (Boolean.TRUE.equals(found.met()) && found.value() != found.baseline()) {
                return condition
                        + " comes true under a stress too small to tell. Give it a limit further from the baseline.";
            }
            String stays = " stays at " + NumberStyle.metric(metric, found.baseline()) + ".";
            return Boolean.TRUE.equals(found.met())
                    ? condition + " holds with no stress: " + metric + stays
                    : "No " + kind + " was found, within " + size(found.budget(), reweighted) + ", that "
                            + (found.raised() ? "raises " : "lowers ") + metric + ", so it" + stays;
        }
        String effect = metric + " goes from " + NumberStyle.metric(metric, found.baseline()) + " to "
                + NumberStyle.metric(metric, found.value())
                + (found.baseline() > 0 && !Metrics.isRate(metric) && found.value() >= 0
                        ? " (" + MoveWords.times(found.value() / found.baseline()) + ")"
                        : "")
                + ".";
        if (found.until() == null) {
            return "The worst " + kind + " that was found within " + size(found.budget(), reweighted) + " has "
                    + found.inWords() + ". Then " + effect;
        }
        return Boolean.TRUE.equals(found.met())
                ? condition + " comes true with " + found.inWords() + ". That is the least " + kind
                        + " that was found, at " + size(found.size(), reweighted) + ", and " + effect
                : condition + " is not met by any " + kind + " that was found, up to "
                        + size(found.budget(), reweighted) + ". The furthest has " + found.inWords() + ". Then "
                        + effect;
    }

    private static String size(double size, boolean reweighted) {
        return reweighted
                ? "a relative entropy of " + Numbers.rounded(size, 3)
                : "a size of " + Numbers.rounded(size, 3) + " standard deviations";
    }

    private static String alone(WorstResults found) {
        List<String> enough = found.columns().stream()
                .filter(column -> column.aloneInWords() != null)
                .sorted(Comparator.comparingDouble(WorstResults.FoundColumn::alone))
                .map(column -> column.aloneInWords() + " (size " + Numbers.rounded(column.alone(), 3) + ")")
                .toList();
        List<String> others = Lists.map(
                Lists.filter(found.columns(), column -> column.aloneInWords() == null), WorstResults.FoundColumn::name);
        return enough.isEmpty()
                ? "No column was found to do that alone."
                : "One column alone does it too, with: " + Sentences.some(enough) + "."
                        + (others.isEmpty() ? "" : " No such stress was found for " + Names.list(others) + ".");
    }
}
