/** Binds a search for a stress to a job, runs it, and gives its results. */
@NullMarked
package io.qstress.internal.search.worst;

import org.jspecify.annotations.NullMarked;
