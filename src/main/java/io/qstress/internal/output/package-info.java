/** The output folder and its files, and the history of runs. */
@NullMarked
package io.qstress.internal.output;

import org.jspecify.annotations.NullMarked;
