package io.qstress.internal.csv;

import io.qstress.internal.text.Lists;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the rows of labels or units that an export puts under the names. As data they would make every column text. */
final class HeaderRows {
    private static final int MOST_MORE = 3;

    private HeaderRows() {}

    /** How many of the rows under a header belong to it. */
    static int more(List<String[]> rows, List<String> missingMarks) {
        return IntStream.rangeClosed(1, Math.min(MOST_MORE, rows.size() - 1))
                .filter(count -> areLabels(rows.subList(0, count), rows.subList(count, rows.size()), missingMarks))
                .findFirst()
                .orElse(0);
    }

    /**
     * Labels have no number, and differing words above two columns of numbers at least. One word, even in several columns,
     * could as well be how a first row says that it has no value.
     */
    private static boolean areLabels(List<String[]> labels, List<String[]> below, List<String> missingMarks) {
        Numeral numeral = new Numeral();
        if (labels.stream().flatMap(Stream::of).anyMatch(numeral::readEither)) {
            return false;
        }
        int[] numeric = Lists.indexes(labels.get(0).length, c -> holdsNumbers(below, c, missingMarks));
        Predicate<String> word = cell -> !Numeral.isMissing(cell, missingMarks)
                && Measure.of(cell.replaceFirst("^[<>]=?", "")).isEmpty();
        Function<String[], Stream<String>> above =
                row -> IntStream.of(numeric).filter(c -> c < row.length).mapToObj(c -> row[c]);
        return labels.stream()
                .map(above)
                .allMatch(cells -> cells.filter(word).distinct().count() >= 2);
    }

    private static boolean holdsNumbers(List<String[]> rows, int column, List<String> missingMarks) {
        List<String> cells = rows.stream()
                .filter(row -> column < row.length && !Numeral.isMissing(row[column], missingMarks))
                .map(row -> row[column])
                .toList();
        return cells.size() >= 2 && cells.stream().allMatch(new Numeral()::readEither);
    }
}
