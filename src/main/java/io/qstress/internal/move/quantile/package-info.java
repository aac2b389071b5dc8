/** Moves of a numeric column to the nearest distribution with some quantiles or statistics. */
@NullMarked
package io.qstress.internal.move.quantile;

import org.jspecify.annotations.NullMarked;
