/** {@code report.html}, and the plain sentences that it shares with the other outputs. */
@NullMarked
package io.qstress.internal.report;

import org.jspecify.annotations.NullMarked;
