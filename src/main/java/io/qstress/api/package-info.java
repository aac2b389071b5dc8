/**
 * The values and interfaces of qstress: what to perturb, which model to ask, what came out and what went wrong.
 *
 * <p>Nothing here needs Spark. Every value is immutable: a method that sets something returns a changed copy. A value
 * that makes no sense is refused where it is built, with an {@link io.qstress.api.InvalidJobException}. Records,
 * results, and the values that declare {@code equals} are equal where they hold the same.
 *
 * <p>Later versions may add constants to the enums, so give a switch over one a default. {@link io.qstress.api.Scorer} is
 * the one interface for programs to implement: the others may gain methods.
 */
@NullMarked
package io.qstress.api;

import org.jspecify.annotations.NullMarked;
