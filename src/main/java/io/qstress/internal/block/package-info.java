/** A task holds a few thousand rows at a time, as columns of primitives, with each column's images under the variants. */
@NullMarked
package io.qstress.internal.block;

import org.jspecify.annotations.NullMarked;
