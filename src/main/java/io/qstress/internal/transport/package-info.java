/** The map from old value to new, what it delivers, and the saved form of maps and perturbations. */
@NullMarked
package io.qstress.internal.transport;

import org.jspecify.annotations.NullMarked;
