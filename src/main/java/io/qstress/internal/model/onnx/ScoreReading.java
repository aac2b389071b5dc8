package io.qstress.internal.model.onnx;

import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.ScoreKind;
import io.qstress.internal.text.Lists;
import java.io.Serializable;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * How a score is taken from the columns of a model's output. Exporters disagree on their order and their sign, so a
 * classifier's are held against its own decisions on some rows.
 *
 * @param kind what the score is
 * @param terms one for each class; or one alone, where the score does not follow a class; or none, where the columns
 *     say nothing of the classes
 */
record ScoreReading(ScoreKind kind, List<Term> terms) implements Serializable {
    static final ScoreReading CLASS_ONLY = new ScoreReading(ScoreKind.CLASS, List.of());

    private static final int NONE = -1;
    private static final double ROUNDING = 1e-4;

    /** The least share of the rows on which margins must bear the decisions out. Ties of votes account for the rest. */
    private static final double AGREEMENT = 0.8;

    /** The score {@code offset + row[plus] − row[minus]}, where either column may be {@link #NONE}. */
    record Term(double offset, int plus, int minus) implements Serializable {
        static Term column(int index) {
            return new Term(0, index, NONE);
        }

        static List<Term> columns(int width) {
            return Lists.indexed(width, Term::column);
        }

        double of(double[] cells, int from) {
            return offset + (plus == NONE ? 0 : cells[from + plus]) - (minus == NONE ? 0 : cells[from + minus]);
        }

        Term negated() {
            return new Term(-offset, /* plus= */ minus, /* minus= */ plus);
        }
    }

    /** A row of the trial: its output, and the index of the class that the model chose. */
    record Seen(double[] cells, int chosen) {}

    static ScoreReading column(ScoreKind kind, int index) {
        return new ScoreReading(kind, List.of(Term.column(index)));
    }

    /** The score of a class in the row that starts at {@code from}. */
    double score(double[] cells, int from, int ofClass) {
        return terms.get(terms.size() == 1 ? 0 : ofClass).of(cells, from);
    }

    /** The reading that some rows' decisions bear out. {@code squashed} says that the model has a step that makes probabilities, which settles a doubt. */
    static ScoreReading infer(List<Seen> rows, int classes, int width, boolean squashed) {
        boolean bounded = !rows.isEmpty()
                && rows.stream()
                        .flatMapToDouble(row -> Arrays.stream(row.cells()))
                        .allMatch(x -> x >= -ROUNDING && x <= 1 + ROUNDING);
        boolean shares = bounded && sumTo(1, rows);
        List<Term> columns = Term.columns(width);
        if (classes > 2) {
            boolean agree = share(rows, row -> OutputMeaning.best(row.cells(), 0, width) == row.chosen()) >= AGREEMENT;
            return width != classes || !(shares || agree)
                    ? CLASS_ONLY
                    : new ScoreReading(
                            shares || (bounded && squashed) ? ScoreKind.PROBABILITY : ScoreKind.MARGIN, columns);
        } else if (width == 2 && shares) {
            // Two probabilities stand in the classes' order. A calibrated or tuned model need not decide as they
            // suggest.
            return new ScoreReading(ScoreKind.PROBABILITY, columns);
        } else if (width == 1
                && bounded
                && !(mean(rows, 1) < mean(rows, 0))
                && (squashed || fit(rows, new Term(-0.5, 0, NONE)) > fit(rows, columns.get(0)))) {
            return new ScoreReading(ScoreKind.PROBABILITY, List.of(new Term(1, NONE, 0), columns.get(0)));
        }
        List<Term> candidates = width == 1
                ? columns
                : width > 2
                        ? List.of()
                        : sumTo(0, rows)
                                ? List.of(columns.get(1))
                                : List.of(new Term(0, 1, 0), columns.get(1), columns.get(0));
        return Stream.concat(candidates.stream(), candidates.stream().map(Term::negated))
                .filter(term -> fit(rows, term) >= AGREEMENT || separates(rows, term))
                .reduce((a, b) -> fit(rows, b) > fit(rows, a) ? b : a)
                .map(term -> new ScoreReading(ScoreKind.MARGIN, List.of(term.negated(), term)))
                .orElse(CLASS_ONLY);
    }

    private static boolean sumTo(double total, List<Seen> rows) {
        return rows.stream().allMatch(row -> Math.abs(Arrays.stream(row.cells()).sum() - total) <= ROUNDING);
    }

    private static double share(List<Seen> rows, Predicate<Seen> test) {
        return (double) rows.stream().filter(test).count() / rows.size();
    }

    /** The share of the rows in which a margin is above 0 just where the second class is chosen. */
    private static double fit(List<Seen> rows, Term margin) {
        return share(rows, row -> (margin.of(row.cells(), 0) > 0) == (row.chosen() == 1));
    }

    /** Whether a margin parts the two classes at some other cut than 0. */
    private static boolean separates(List<Seen> rows, Term margin) {
        DoubleSummaryStatistics first = among(rows, 0, margin);
        DoubleSummaryStatistics second = among(rows, 1, margin);
        return first.getCount() > 0 && second.getCount() > 0 && first.getMax() <= second.getMin();
    }

    private static DoubleSummaryStatistics among(List<Seen> rows, int chosen, Term term) {
        return rows.stream()
                .filter(row -> row.chosen() == chosen)
                .mapToDouble(row -> term.of(row.cells(), 0))
                .summaryStatistics();
    }

    /** The mean of the last column where a class is chosen, or NaN where it never is. */
    private static double mean(List<Seen> rows, int chosen) {
        DoubleSummaryStatistics last =
                among(rows, chosen, Term.column(rows.get(0).cells().length - 1));
        return last.getSum() / last.getCount();
    }
}
