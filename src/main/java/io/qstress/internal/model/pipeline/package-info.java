/** Spark ML pipelines as models. */
@NullMarked
package io.qstress.internal.model.pipeline;

import org.jspecify.annotations.NullMarked;
