/** The CSV reader: it detects how a file is written, checks every row, and types the columns. */
@NullMarked
package io.qstress.internal.csv;

import org.jspecify.annotations.NullMarked;
