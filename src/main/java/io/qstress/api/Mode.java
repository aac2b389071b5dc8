package io.qstress.api;

/** How a stress makes the table meet its rules. */
public enum Mode {
    /** The rows' values change, as little as can be, and each row keeps its weight. */
    MOVE,
    /** The rows' weights change, as little as can be in relative entropy, and each row keeps its values. */
    REWEIGHT
}
