/** A job's stresses: bound to moves of each kind, solved together, and stored. */
@NullMarked
package io.qstress.internal.stress;

import org.jspecify.annotations.NullMarked;
