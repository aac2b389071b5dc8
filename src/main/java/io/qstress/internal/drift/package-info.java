/** Explains a metric's change between two tables, by each column's Shapley value. */
@NullMarked
package io.qstress.internal.drift;

import org.jspecify.annotations.NullMarked;
