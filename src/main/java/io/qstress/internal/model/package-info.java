/** An adapter for each kind of model, and the scoring of a table's variants side by side. */
@NullMarked
package io.qstress.internal.model;

import org.jspecify.annotations.NullMarked;
