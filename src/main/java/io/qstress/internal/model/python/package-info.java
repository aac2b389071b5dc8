/** Models that a Python worker holds. */
@NullMarked
package io.qstress.internal.model.python;

import org.jspecify.annotations.NullMarked;
