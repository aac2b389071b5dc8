/** What a run found, as values. */
@NullMarked
package io.qstress.internal.results;

import org.jspecify.annotations.NullMarked;
