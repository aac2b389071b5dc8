/** Moves of the shares of a column's categories, and of its missing values. */
@NullMarked
package io.qstress.internal.move.share;

import org.jspecify.annotations.NullMarked;
