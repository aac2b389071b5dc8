/** A task evaluates the commoner Spark SQL expressions by itself, on vectors, and gets the results that Spark would. */
@NullMarked
package io.qstress.internal.formula;

import org.jspecify.annotations.NullMarked;
