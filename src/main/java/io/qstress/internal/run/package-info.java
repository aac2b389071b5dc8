/** The steps of a run, each a function from one value to the next: validate, fit, evaluate and assemble. */
@NullMarked
package io.qstress.internal.run;

import org.jspecify.annotations.NullMarked;
