/** A perturbation and a θ become levels and targets. */
@NullMarked
package io.qstress.internal.constraint;

import org.jspecify.annotations.NullMarked;
