/**
 * The values and interfaces of qstress: what to perturb, which model to ask, what came out and what went wrong.
 *
 * <p>Nothing here needs Spark. Every value is immutable: a method that sets something returns a changed copy. A value
 * that makes no sense is refused where it is built, with an {@link io.qstress.api.InvalidJobException}.
 */
@NullMarked
package io.qstress.api;

import org.jspecify.annotations.NullMarked;
