/** The commands, what they print, and their exit codes. */
@NullMarked
package io.qstress.internal.cli;

import org.jspecify.annotations.NullMarked;
