/** The summary scans and the row rewrite. */
@NullMarked
package io.qstress.internal.spark;

import org.jspecify.annotations.NullMarked;
