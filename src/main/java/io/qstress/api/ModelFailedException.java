package io.qstress.api;

import org.jspecify.annotations.Nullable;

/** The model itself failed while it ran. The message says how, and the command line prints it and exits 3. */
public final class ModelFailedException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** Makes one with a message for the user, and any lower-level failure. */
    public ModelFailedException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
