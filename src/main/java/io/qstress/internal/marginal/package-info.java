/** A column's quantile function and moments, from a mergeable summary of its rows or from a known law. */
@NullMarked
package io.qstress.internal.marginal;

import org.jspecify.annotations.NullMarked;
