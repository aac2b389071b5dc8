/** The weights nearest in relative entropy that meet some goals. It knows nothing of Spark. */
@NullMarked
package io.qstress.internal.tilt;

import org.jspecify.annotations.NullMarked;
