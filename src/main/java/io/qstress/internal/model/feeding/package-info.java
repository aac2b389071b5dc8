/** Chooses a model's adapter, and tries the model on the table's first rows. */
@NullMarked
package io.qstress.internal.model.feeding;

import org.jspecify.annotations.NullMarked;
