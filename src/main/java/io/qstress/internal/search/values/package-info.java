/** The search for the worst move of some numeric columns. */
@NullMarked
package io.qstress.internal.search.values;

import org.jspecify.annotations.NullMarked;
