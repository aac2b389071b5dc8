package io.qstress.internal.model;

import org.jspecify.annotations.Nullable;

/** The model itself failed while it ran. The message is meant for the user as it stands. */
public final class ModelFailure extends RuntimeException {
    private static final long serialVersionUID = 1L;

    ModelFailure(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
