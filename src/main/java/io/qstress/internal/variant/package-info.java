/** The versions of a table that fitted moves make, inside a task or as Spark's columns. */
@NullMarked
package io.qstress.internal.variant;

import org.jspecify.annotations.NullMarked;
