/** Which variants a job asks for (a sweep or a scan), and its further questions: slices, breaking points and dependence. */
@NullMarked
package io.qstress.internal.analysis;

import org.jspecify.annotations.NullMarked;
