/** Whether a model's score keeps its direction over the range of an input. */
@NullMarked
package io.qstress.internal.monotone;

import org.jspecify.annotations.NullMarked;
