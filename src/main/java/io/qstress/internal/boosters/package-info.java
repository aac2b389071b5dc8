/** Reads LightGBM's and XGBoost's own files. */
@NullMarked
package io.qstress.internal.boosters;

import org.jspecify.annotations.NullMarked;
