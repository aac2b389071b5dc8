package io.qstress.internal.model;

/** What a model's score is. */
public enum ScoreKind {
    /** The probability of the positive class or, in a multiclass task, of the predicted one. */
    PROBABILITY,
    /** A score of the same class as {@link #PROBABILITY}, on an open scale. */
    MARGIN,
    /** The decision alone: 1 or 0, a class's number, or 1 for a word. */
    CLASS,
    /** A regression's output, or a score of which the model says no more. */
    NUMBER
}
