package io.qstress.internal.words;

import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What a validation did and did not look at, in plain words. */
public final class ValidationSentences {
    private static final Map<String, String> WEAKNESS = Map.of(
            "bias",
            "the scores are too high or too low",
            "error",
            "the model errs more than elsewhere",
            "flips",
            "more decisions flip than elsewhere");

    private ValidationSentences() {}

    public static List<String> scope(Results results) {
        List<String> sentences = new ArrayList<>();
        ValidationResults.SegmentSearch search = results.segmentSearch();
        if (search != null) {
            List<String> none = Lists.filter(
                    search.by(),
                    by -> results.segments().stream()
                            .noneMatch(segment -> segment.by().equals(by)));
            if (!none.isEmpty()) {
                sentences.add("No weak segment was confirmed in which "
                        + String.join(", or ", Lists.map(none, WEAKNESS::get)) + ".");
            }
            sentences.addAll(Sentences.leftOut(search.notSearched(), "searched for segments"));
        }
        ValidationResults.AuditParts audit = results.audit();
        if (audit != null) {
            audit.leftOut()
                    .forEach((part, reason) -> sentences.add("The audit's part " + Names.excerpt(part)
                            + (audit.ran().contains(part) ? " is incomplete. " : " was left out. ") + reason));
            Optional.ofNullable(results.model())
                    .map(Results.AuditedModel::positiveClass)
                    .ifPresent(name -> sentences.add("Positive means the model's class " + Names.excerpt(name) + "."));
        }
        boolean sampled = (search != null && search.rows() < results.rows())
                || results.monotone().stream().anyMatch(ValidationResults.Reversals::sampled)
                || (audit != null
                        && results.stresses().stream()
                                .anyMatch(stress ->
                                        stress.worst() != null && stress.worst().searchedRows() < results.rows()));
        if (sampled) {
            sentences.add("The searches looked at seeded samples. What they found was measured on every row"
                    + (results.monotone().stream().anyMatch(ValidationResults.Reversals::sampled)
                            ? ", except for the directions that the job does not state."
                            : "."));
        }
        return sentences;
    }
}
