/** Python's worker processes, and the messages that they exchange with a task. */
@NullMarked
package io.qstress.internal.python;

import org.jspecify.annotations.NullMarked;
