/** What the searches for a stress share: the rows that they look at, the stresses that they choose among, and the search for the least size. */
@NullMarked
package io.qstress.internal.search;

import org.jspecify.annotations.NullMarked;
