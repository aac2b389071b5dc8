package io.qstress.internal.csv;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Csv;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The cells of a sheet that hold anything. It takes room for those alone, however far apart they lie. */
final class SheetGrid {
    /** Cells beyond this many empty columns are no part of the table, if they are few. */
    private static final int FAR_COLUMNS = 50;

    private static final int MOST_STRAYS = 20;
    private static final int FAR_ROWS = 1000;

    /** A table may have this many empty cells, or more if they are at most this many for each that is filled. */
    private static final long MOST_EMPTY = 1 << 24;

    private static final int EMPTY_PER_FILLED = 50;
    private static final int MOST_MEGABYTES = 512;

    /** A row's cells, in any order. */
    private static final class Line {
        int[] columns = new int[4];
        String[] texts = new String[4];
        int size;

        void add(int column, String text) {
            if (size == columns.length) {
                columns = Arrays.copyOf(columns, 2 * size);
                texts = Arrays.copyOf(texts, 2 * size);
            }
            columns[size] = column;
            texts[size++] = text;
        }

        @Nullable
        String text(int column) {
            for (int c = 0; c < size; c++) {
                if (columns[c] == column) {
                    return texts[c];
                }
            }
            return null;
        }

        /** Whether it has a number, and is no row of totals: so neither a title nor a header. */
        boolean isData() {
            return Arrays.stream(texts, 0, size).anyMatch(new Numeral()::readEither)
                    && Arrays.stream(texts, 0, size).noneMatch(TotalRows::startsWithLabel);
        }
    }

    private record Range(CellPlace first, CellPlace last) {
        @Override
        public String toString() {
            return first + ":" + last;
        }
    }

    /** Neighbouring columns, and how many cells they hold. */
    private record Block(int left, int right, long cells) {
        boolean has(int column) {
            return column >= left && column <= right;
        }
    }

    private final String file;
    private final TreeMap<Integer, Line> lines = new TreeMap<>();
    private final TreeMap<Integer, Long> cellsByColumn = new TreeMap<>();
    private final List<Range> merged = new ArrayList<>();
    private long characters;

    SheetGrid(String file) {
        this.file = file;
    }

    void add(CellPlace place, String text) {
        lines.computeIfAbsent(place.row(), unused -> new Line()).add(place.column(), text);
        cellsByColumn.merge(place.column(), 1L, Long::sum);
        characters += text.length();
        if (characters > (long) MOST_MEGABYTES << 20) {
            throw new InvalidJobException("Cannot read " + file + ": its cells hold more than " + MOST_MEGABYTES
                    + " MB of text. Save the sheet as CSV.");
        }
    }

    void merge(CellPlace first, CellPlace last) {
        merged.add(new Range(first, last));
    }

    /** A line for each row. Empty columns to the left of the table are dropped, and every line has as many cells. */
    byte[] asCsv(boolean fillMerged, Consumer<String> warn) {
        if (lines.isEmpty()) {
            return new byte[0];
        }
        Block table = withoutStrays(warn);
        requireDense(table);
        if (fillMerged) {
            fillMerged(warn);
        }
        ByteArrayOutputStream csv = new ByteArrayOutputStream();
        int above = 0;
        for (Map.Entry<Integer, Line> entry : lines.entrySet()) {
            int empty = Math.max(0, entry.getKey() - above - 1);
            if (above > 0 && empty >= FAR_ROWS && lines.tailMap(entry.getKey()).size() <= MOST_STRAYS) {
                warn.accept("Row " + entry.getKey() + " of " + file + " lies below " + Numbers.count(empty)
                        + " empty rows, and is read as data. If it is no part of the table, delete it.");
            }
            Line line = entry.getValue();
            @Nullable String[] cells = new String[table.right() - table.left() + 1];
            IntStream.range(0, line.size)
                    .filter(c -> table.has(line.columns[c]))
                    .forEach(c -> cells[line.columns[c] - table.left()] = line.texts[c]);
            csv.writeBytes(("\n".repeat(empty) + Csv.line(cells)).getBytes(UTF_8));
            above = entry.getKey();
        }
        return csv.toByteArray();
    }

    /** The table's columns. A few cells far to either side of them are left out, with the rows that hold nothing else. */
    private Block withoutStrays(Consumer<String> warn) {
        List<Block> blocks = new ArrayList<>();
        cellsByColumn.forEach((column, cells) -> {
            int last = blocks.size() - 1;
            if (last >= 0 && column - blocks.get(last).right() <= FAR_COLUMNS) {
                Block near = blocks.get(last);
                blocks.set(last, new Block(near.left(), column, near.cells() + cells));
            } else {
                blocks.add(new Block(column, column, cells));
            }
        });
        long all = blocks.stream().mapToLong(Block::cells).sum();
        Block table =
                blocks.stream().max(Comparator.comparingLong(Block::cells)).orElseThrow();
        if (blocks.size() == 1 || all - table.cells() > MOST_STRAYS) {
            return new Block(cellsByColumn.firstKey(), cellsByColumn.lastKey(), all);
        }
        List<CellPlace> strays = new ArrayList<>();
        lines.forEach((row, line) -> Arrays.stream(line.columns, 0, line.size)
                .filter(column -> !table.has(column))
                .forEach(column -> strays.add(new CellPlace(row, column))));
        lines.values()
                .removeIf(line -> Arrays.stream(line.columns, 0, line.size).noneMatch(table::has));
        warn.accept("What " + file + " holds in " + Names.list(strays)
                + " lies far to the side of the table, and is left out.");
        return table;
    }

    private void requireDense(Block table) {
        long empty = (long) lines.size() * (table.right() - table.left() + 1) - table.cells();
        if (empty > Math.max(MOST_EMPTY, EMPTY_PER_FILLED * table.cells())) {
            int row = Lists.first(lines.entrySet(), entry -> entry.getValue().text(table.right()) != null)
                    .orElseThrow()
                    .getKey();
            throw new InvalidJobException("Cannot read " + file + ": cells as far out as "
                    + new CellPlace(row, table.right()) + " make it a table of " + Numbers.count(empty)
                    + " empty cells. Delete the columns that are no part of the table, or save the sheet as CSV.");
        }
    }

    /**
     * A sheet shows a merged cell's value beside each of its rows, and stores it in the first alone. A row with nothing of
     * its own stays empty, as under a header that is two rows tall.
     */
    private void fillMerged(Consumer<String> warn) {
        List<Range> filled = new ArrayList<>();
        List<Range> across = new ArrayList<>();
        for (Range range : merged) {
            int column = range.first().column();
            int top = range.first().row();
            int bottom = range.last().row();
            Line first = lines.get(top);
            String text = first == null ? null : first.text(column);
            if (text == null || bottom < top) {
                continue;
            }
            boolean changed = false;
            for (Map.Entry<Integer, Line> entry :
                    lines.subMap(top, false, bottom, true).entrySet()) {
                if (entry.getValue().text(column) == null) {
                    add(new CellPlace(entry.getKey(), column), text);
                    changed = true;
                }
            }
            if (changed) {
                filled.add(range);
            } else if (range.last().column() > column
                    && cellsByColumn.containsKey(column + 1)
                    && requireNonNull(first).isData()) {
                across.add(range);
            }
        }
        if (!filled.isEmpty()) {
            warn.accept("The merged cells " + Names.list(filled) + " of " + file
                    + " give their value to each of their rows, as the sheet shows it."
                    + " input.options.fillMerged = false gives it to the first row alone, as pandas does.");
        }
        if (!across.isEmpty()) {
            warn.accept("The merged cells " + Names.list(across) + " of " + file
                    + " give their value to their first column, and the others are read as missing.");
        }
    }
}
