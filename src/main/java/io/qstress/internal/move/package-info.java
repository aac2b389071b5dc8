/** A move is fitted to a summary of the rows, and then rewrites each row for each variant of the table. */
@NullMarked
package io.qstress.internal.move;

import org.jspecify.annotations.NullMarked;
