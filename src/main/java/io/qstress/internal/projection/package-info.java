/** The exact and the polynomial projection, the stretch, and the piece solver with its certificate. */
@NullMarked
package io.qstress.internal.projection;

import org.jspecify.annotations.NullMarked;
