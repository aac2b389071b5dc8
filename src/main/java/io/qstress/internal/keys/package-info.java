/** Perturbations as keys and values, which job files, stored maps, results and the ML stage share. */
@NullMarked
package io.qstress.internal.keys;

import org.jspecify.annotations.NullMarked;
