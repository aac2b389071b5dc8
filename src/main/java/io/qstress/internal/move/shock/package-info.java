/** Plain shocks: each value of a column times a number, plus a number, or with noise. */
@NullMarked
package io.qstress.internal.move.shock;

import org.jspecify.annotations.NullMarked;
