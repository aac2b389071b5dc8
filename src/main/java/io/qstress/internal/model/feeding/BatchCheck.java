package io.qstress.internal.model.feeding;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.model.feeding.Trial.Answer;
import io.qstress.internal.model.feeding.Trial.Question;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Checks that a row's score and decision depend on that row alone, and not on its batch, its place there, or chance. */
final class BatchCheck {
    /** The share of the scores' range that rounding can account for, even in half precision. */
    private static final double ROUNDING = 1e-3;

    /** So many rows may sit on a cut or a tie, which rounding decides. */
    private static final int BORDERLINE_ROWS = 2;

    private static final String REMEDY = " A row's score must depend on that row alone, since moved and untouched rows"
            + " share batches. Keep the rows' order, draw nothing at random, and take every mean, rank or list of"
            + " categories from the rows that the model was fitted on.";

    private BatchCheck() {}

    static void run(Trial trial, Consumer<String> warn) {
        int size = trial.rows().size();
        // Every second row, backwards. The copies of the first row shift whatever the model computes from a batch.
        IntStream others = IntStream.concat(
                IntStream.iterate(size - 1, r -> r >= 0, r -> r - 2),
                IntStream.generate(() -> 0).limit(size / 4));
        List<Question> questions = List.of(
                Question.of(IntStream.range(0, size), false),
                Question.of(others, true),
                Question.of(IntStream.of(size - 1, size / 2), true));
        List<Answer> answers = trial.ask(questions);
        Answer all = answers.get(0);
        double slack = ROUNDING * all.range() + 1e-12;
        for (int q = 1; q < questions.size() && !all.failed(); q++) {
            int[] rows = questions.get(q).rows();
            Answer again = answers.get(q);
            int[] differing = Lists.indexes(again.scores.length, i -> !all.agrees(rows[i], again, i, slack));
            if (differing.length > 0) {
                String found = "scores a row otherwise in another batch or order: one of the first rows gets "
                        + shown(all, rows[differing[0]], again, differing[0]) + ".";
                if (IntStream.of(differing).map(i -> rows[i]).distinct().count() > BORDERLINE_ROWS) {
                    throw new InvalidJobException("Cannot audit the model: it " + found + REMEDY);
                }
                warn.accept("The model " + found + REMEDY);
                return;
            }
        }
    }

    private static String shown(Answer first, int row, Answer second, int place) {
        return first.decisions[row].equals(second.decisions[place])
                        || Double.compare(first.scores[row], second.scores[place]) != 0
                ? shown(first.scores[row]) + ", and then " + shown(second.scores[place])
                : "one decision, and then another";
    }

    private static String shown(double score) {
        return Double.isNaN(score) ? "no score" : Numbers.rounded(score, 6);
    }
}
