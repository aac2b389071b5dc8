package io.qstress.api;

/** What a model's output means. */
public enum Task {
    /** The score is a quantity. There are decisions only if a threshold is set. */
    REGRESSION,
    /** The score is the positive class's probability or margin, and each row is decided as positive or negative. */
    BINARY,
    /**
     * The decision is a class. The score is that class's probability or margin; from a model that gives the class alone
     * it is the class's number, or 1 where classes are words.
     */
    MULTICLASS
}
