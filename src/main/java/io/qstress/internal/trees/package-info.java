/** Decision trees of any library in one form, and the walks that score many variants of a row at once. */
@NullMarked
package io.qstress.internal.trees;

import org.jspecify.annotations.NullMarked;
