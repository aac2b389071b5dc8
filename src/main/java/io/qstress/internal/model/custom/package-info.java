/** Models that are the user's own code: a Scorer, or a program that reads CSV. */
@NullMarked
package io.qstress.internal.model.custom;

import org.jspecify.annotations.NullMarked;
