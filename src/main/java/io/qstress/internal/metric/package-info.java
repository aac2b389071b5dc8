/** The metrics, the mergeable sums behind them, and the pass that adds scored rows to those sums. */
@NullMarked
package io.qstress.internal.metric;

import org.jspecify.annotations.NullMarked;
