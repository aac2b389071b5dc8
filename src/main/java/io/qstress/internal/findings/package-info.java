/** The few plain sentences that a run's results come to. */
@NullMarked
package io.qstress.internal.findings;

import org.jspecify.annotations.NullMarked;
