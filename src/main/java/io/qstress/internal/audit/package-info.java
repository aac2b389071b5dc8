/** What a model does on the moved rows: metrics, slices, gates, breaking points and scans. */
@NullMarked
package io.qstress.internal.audit;

import org.jspecify.annotations.NullMarked;
