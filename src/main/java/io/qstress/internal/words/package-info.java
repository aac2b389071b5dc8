/** The plain sentences that the terminal, the report and {@code junit.xml} share. */
@NullMarked
package io.qstress.internal.words;

import org.jspecify.annotations.NullMarked;
