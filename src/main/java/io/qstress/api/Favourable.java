package io.qstress.api;

/** The decision that a person wants: positive for "approved", and negative for "will default". */
public enum Favourable {
    /** The positive decision. */
    POSITIVE,
    /** The negative decision. */
    NEGATIVE
}
