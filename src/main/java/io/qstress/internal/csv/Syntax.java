package io.qstress.internal.csv;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * How the bytes of a CSV file are cut into cells.
 *
 * @param separator the byte between cells, or {@link #NONE} in a file of one column
 * @param quote the byte around a quoted cell, or {@link #NONE}
 * @param escape the byte that makes a quote literal, or {@link #NONE}; a doubled quote always is
 * @param comment the byte that starts a comment line, or {@link #NONE}
 * @param charset the cells' encoding; null to take UTF-8 where it is valid and else Windows-1252
 */
record Syntax(
        int separator,
        int quote,
        int escape,
        int comment,
        @Nullable String charset) implements Serializable {
    static final int NONE = -2;

    /** Any run of spaces or tabs parts the cells. */
    static final int SPACES = -4;
}
