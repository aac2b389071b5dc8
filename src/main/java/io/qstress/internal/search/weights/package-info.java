/** The search for the worst mix of real rows. */
@NullMarked
package io.qstress.internal.search.weights;

import org.jspecify.annotations.NullMarked;
