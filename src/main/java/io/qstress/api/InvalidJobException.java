package io.qstress.api;

/**
 * The job or its input is wrong, so trying again unchanged cannot help. The message names the cause and the remedy. The
 * command line prints it and exits 2.
 */
public final class InvalidJobException extends IllegalArgumentException {
    private static final long serialVersionUID = 1L;

    /** Makes one with a message of the form "Cannot X: why. Remedy." */
    public InvalidJobException(String message) {
        super(message);
    }

    /** Makes one that keeps the lower-level failure which revealed the fault. */
    public InvalidJobException(String message, Throwable cause) {
        super(message, cause);
    }
}
