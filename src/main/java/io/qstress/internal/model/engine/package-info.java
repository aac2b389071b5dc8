/** What all models share that score batches of rows outside Spark SQL. */
@NullMarked
package io.qstress.internal.model.engine;

import org.jspecify.annotations.NullMarked;
