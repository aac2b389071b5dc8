/** Shapley effects, by nearest neighbours and by double Monte Carlo. */
@NullMarked
package io.qstress.internal.shapley;

import org.jspecify.annotations.NullMarked;
