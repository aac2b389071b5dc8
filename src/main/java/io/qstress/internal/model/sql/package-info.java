/** Models that are SQL expressions, and expressions of another model's output. */
@NullMarked
package io.qstress.internal.model.sql;

import org.jspecify.annotations.NullMarked;
