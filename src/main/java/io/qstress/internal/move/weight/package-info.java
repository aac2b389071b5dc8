/** Moves that give the rows new weights, and change no value. */
@NullMarked
package io.qstress.internal.move.weight;

import org.jspecify.annotations.NullMarked;
