/** A job file becomes calls to the public API. */
@NullMarked
package io.qstress.internal.job;

import org.jspecify.annotations.NullMarked;
