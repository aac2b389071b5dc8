/** A table's variants are scored side by side, in one pass with no join and no shuffle. */
@NullMarked
package io.qstress.internal.scoring;

import org.jspecify.annotations.NullMarked;
