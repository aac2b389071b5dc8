package io.qstress.internal.csv;

import java.util.Locale;

/** A cell's place in a sheet. Rows and columns count from 1. */
record CellPlace(int row, int column) {
    private static final int LETTERS = 26;

    /** Far beyond any spreadsheet's last row. Each row becomes a line, so there must be a bound. */
    private static final int MOST_ROWS = 1 << 24;

    CellPlace {
        if (row < 0 || row > MOST_ROWS) {
            throw new IllegalArgumentException("No sheet has the row " + row);
        }
    }

    /** From an address such as B12. */
    static CellPlace parse(String written) {
        String address = written.replace("$", "").toUpperCase(Locale.ROOT);
        int column = 0;
        int at = 0;
        for (; at < Math.min(3, address.length()) && address.charAt(at) >= 'A' && address.charAt(at) <= 'Z'; at++) {
            column = LETTERS * column + address.charAt(at) - 'A' + 1;
        }
        if (at == 0) {
            throw new IllegalArgumentException("No cell has the address " + written);
        }
        return new CellPlace(Integer.parseInt(address.substring(at)), column);
    }

    @Override
    public String toString() {
        StringBuilder letters = new StringBuilder();
        for (int rest = column; rest > 0; rest = (rest - 1) / LETTERS) {
            letters.append((char) ('A' + (rest - 1) % LETTERS));
        }
        return letters.reverse().toString() + row;
    }
}
