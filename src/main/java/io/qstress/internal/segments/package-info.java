/** The search for the rows on which a model is biased, wrong or fragile. */
@NullMarked
package io.qstress.internal.segments;

import org.jspecify.annotations.NullMarked;
