/** Files, tables and samples become a table of typed columns. */
@NullMarked
package io.qstress.internal.input;

import org.jspecify.annotations.NullMarked;
