/** What the Python package calls, through py4j. */
@NullMarked
package io.qstress.internal.notebook;

import org.jspecify.annotations.NullMarked;
