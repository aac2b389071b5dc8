/** Files and folders, at a path or any Hadoop URI. */
@NullMarked
package io.qstress.internal.files;

import org.jspecify.annotations.NullMarked;
