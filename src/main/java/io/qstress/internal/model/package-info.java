/** An adapter for each kind of model: how it is fed, and what its output means. */
@NullMarked
package io.qstress.internal.model;

import org.jspecify.annotations.NullMarked;
