package io.qstress.internal.cli;

import io.qstress.internal.text.Lists;
import java.io.PrintWriter;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.IntStream;

/** Columns of text, aligned. */
final class TextTable {
    private TextTable() {}

    /** The first row is the header. The first {@code left} columns are aligned left, and the others right. */
    static void print(PrintWriter out, int left, List<List<String>> given) {
        List<List<String>> rows = Lists.map(given, row -> Lists.map(row, cell -> cell.replaceAll("\\p{Cntrl}", " ")));
        int[] widths = IntStream.range(0, rows.get(0).size())
                .map(c ->
                        rows.stream().mapToInt(row -> row.get(c).length()).max().orElse(0))
                .toArray();
        for (List<String> row : rows) {
            StringJoiner line = new StringJoiner("  ");
            for (int c = 0; c < widths.length; c++) {
                String pad = " ".repeat(widths[c] - row.get(c).length());
                line.add(c < left ? row.get(c) + pad : pad + row.get(c));
            }
            out.println(line.toString().stripTrailing());
        }
    }
}
