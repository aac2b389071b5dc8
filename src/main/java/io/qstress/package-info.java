/**
 * The entry points. {@link io.qstress.Stress} moves a table and audits a model on it, {@link io.qstress.Transport} moves
 * new rows with saved maps, {@link io.qstress.StressEstimator} does both in a Spark ML pipeline, and
 * {@link io.qstress.Projections} projects without Spark. The values that they take and return are in
 * {@link io.qstress.api}.
 *
 * <p>Except for the ML stages, every object here is immutable: a method that sets something returns a copy. Whatever is
 * wrong with a job or its input raises an {@link io.qstress.api.InvalidJobException}. Storage that fails raises an
 * {@link java.io.UncheckedIOException}, and a model that fails raises Spark's own exception or another unchecked one. A
 * lazy {@code Dataset} fails when it is used, with the cause inside Spark's exception.
 *
 * <p>Packages under {@code io.qstress.internal} are not API, and may change in any release.
 */
@NullMarked
package io.qstress;

import org.jspecify.annotations.NullMarked;
