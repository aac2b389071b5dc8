/** Gates: their conditions are parsed once, checked against what a job will measure, and judged. */
@NullMarked
package io.qstress.internal.gate;

import org.jspecify.annotations.NullMarked;
