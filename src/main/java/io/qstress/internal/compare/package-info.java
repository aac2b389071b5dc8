/** A later table, read as the input is, and how each column's distribution differs there. */
@NullMarked
package io.qstress.internal.compare;

import org.jspecify.annotations.NullMarked;
