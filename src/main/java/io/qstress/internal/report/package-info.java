/** {@code report.html}: its first page, and a {@link io.qstress.internal.report.Section} for each question. */
@NullMarked
package io.qstress.internal.report;

import org.jspecify.annotations.NullMarked;
