/** A task scores a block of rows under all variants, for any sums. Where it cannot, Spark repeats each row and fills the same block. */
@NullMarked
package io.qstress.internal.scoring;

import org.jspecify.annotations.NullMarked;
