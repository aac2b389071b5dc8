/** Text that every layer reads or writes: numbers, names, secrets, and trees of keys and values. */
@NullMarked
package io.qstress.internal.text;

import org.jspecify.annotations.NullMarked;
