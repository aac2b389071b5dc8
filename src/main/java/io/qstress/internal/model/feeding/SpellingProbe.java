package io.qstress.internal.model.feeding;

import io.qstress.internal.model.feeding.Trial.Answer;
import io.qstress.internal.model.feeding.Trial.Question;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds which texts a model knows in one column, from its scores alone. A text is unknown if some rows get the same scores
 * with it as with a nonsense word.
 */
final class SpellingProbe {
    /** The nonsense words differ in length, case and order, so a model that reads a text's letters is unlikely to score them alike. */
    private static final List<String> NONSENSE = List.of("qzx", "Aqzxvjkwpfh", "0q-zx", " zzqxv ");

    private static final int ROWS = 12;

    private final Trial trial;
    private final int column;
    private final int[] rows;

    SpellingProbe(Trial trial, int column) {
        this.trial = trial;
        this.column = column;
        int size = trial.rows().size();
        rows = IntStream.range(0, ROWS).map(r -> r * size / ROWS).distinct().toArray();
    }

    /**
     * What a model made of some texts. Both sets are empty if it failed, or has no one score for what it does not know.
     *
     * @param unknown the texts that it scores as it does nonsense
     * @param known the texts to which it gives other scores
     */
    record Verdicts(Set<@Nullable String> unknown, Set<@Nullable String> known) {}

    Verdicts judge(Collection<? extends @Nullable String> given) {
        Verdicts verdicts = new Verdicts(new LinkedHashSet<>(), new LinkedHashSet<>());
        if (given.isEmpty()) {
            return verdicts;
        }
        List<@Nullable String> texts = new ArrayList<>(NONSENSE);
        texts.addAll(new LinkedHashSet<>(given));
        Answer answer =
                trial.ask(List.of(new Question(rows, column, texts, true))).get(0);
        if (answer.failed() || !IntStream.range(1, NONSENSE.size()).allMatch(t -> asNonsense(answer, t))) {
            return verdicts;
        }
        for (int t = NONSENSE.size(); t < texts.size(); t++) {
            if (asNonsense(answer, t)) {
                verdicts.unknown().add(texts.get(t));
            } else if (IntStream.range(t * rows.length, (t + 1) * rows.length)
                    .anyMatch(at -> !Double.isNaN(answer.scores[at]))) {
                verdicts.known().add(texts.get(t));
            }
        }
        return verdicts;
    }

    private boolean asNonsense(Answer answer, int text) {
        double slack = 1e-6 * answer.range();
        return IntStream.range(0, rows.length).allMatch(r -> answer.agrees(r, answer, text * rows.length + r, slack));
    }

    /** The given texts that the model knows as wholes, and not for how they start or end, or for their hashes. */
    Set<String> categoriesAmong(Collection<String> texts) {
        List<String> known = Lists.filter(texts, judge(texts).known()::contains);
        Set<@Nullable String> unknown =
                judge(known.stream().flatMap(SpellingProbe::spoilt).toList()).unknown();
        return new LinkedHashSet<>(Lists.filter(known, text -> spoilt(text).allMatch(unknown::contains)));
    }

    private static Stream<String> spoilt(String text) {
        return Stream.of(text + "q", "q" + text, text + "zx", "zx" + text);
    }
}
