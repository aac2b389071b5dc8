package io.qstress.internal.page;

import io.qstress.internal.text.Lists;
import java.util.List;
import java.util.stream.Stream;

/**
 * A table of the report.
 *
 * @param frames its rows: one list of them, or one for each θ that the control offers
 * @param style its class in the style sheet, if any
 */
public record Grid(String title, Scope scope, List<String> header, List<List<List<Cell>>> frames, String style) {
    public static Grid of(String title, Scope scope, List<String> header, List<List<Cell>> rows) {
        return following(title, scope, header, List.of(rows));
    }

    public static Grid following(String title, Scope scope, List<String> header, List<List<List<Cell>>> frames) {
        return new Grid(title, scope, header, frames, "");
    }

    public Grid styled(String name) {
        return new Grid(title, scope, header, frames, name);
    }

    /** The columns that are drawn. One that is blank in every row is not. */
    int[] filled() {
        return Lists.indexes(
                header.size(), c -> cells(c).anyMatch(cell -> !cell.text().isEmpty()) || style.contains("heat"));
    }

    Stream<Cell> cells(int column) {
        return frames.stream().flatMap(List::stream).map(row -> row.get(column));
    }
}
