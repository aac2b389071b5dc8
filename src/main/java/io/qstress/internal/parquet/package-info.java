/** Parquet files as one table, whatever their writers and however their schemas differ. */
@NullMarked
package io.qstress.internal.parquet;

import org.jspecify.annotations.NullMarked;
