package io.qstress.internal.formula;

import java.util.Arrays;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;

/** What a {@link Step} does. Spark's class for the operation has the same name, but for case and underscores. */
enum Op {
    INPUT,
    OPERAND,
    LITERAL,
    ADD,
    SUBTRACT,
    MULTIPLY,
    DIVIDE,
    REMAINDER,
    PMOD,
    UNARY_MINUS,
    ABS,
    CAST,
    FLOOR,
    CEIL,
    ROUND,
    EXP,
    EXPM1,
    LOG,
    LOG2,
    LOG10,
    LOG1P,
    LOGARITHM,
    SQRT,
    POW,
    SIGNUM,
    SIN,
    COS,
    TAN,
    TANH,
    ATAN,
    // No operation from here on can fail, whatever the types of its arguments.
    LESS_THAN,
    LESS_THAN_OR_EQUAL,
    GREATER_THAN,
    GREATER_THAN_OR_EQUAL,
    LEAST,
    GREATEST,
    // No operation from here on needs an order among its arguments.
    EQUAL_TO,
    EQUAL_NULL_SAFE,
    IN,
    NOT,
    AND,
    OR,
    IS_NULL,
    IS_NOT_NULL,
    IS_NAN,
    IF,
    CASE_WHEN,
    COALESCE,
    NANVL;

    /** By the name of Spark's class, in upper case. */
    static final Map<String, Op> NAMED = Arrays.stream(values())
            .filter(op -> op.compareTo(LITERAL) >= 0)
            .collect(Collectors.toUnmodifiableMap(op -> op.name().replace("_", ""), Function.identity()));

    boolean calculates() {
        return compareTo(LESS_THAN) < 0;
    }

    boolean takesText() {
        return compareTo(EQUAL_TO) >= 0;
    }

    /** Spark evaluates a divisor before its dividend, and so a step has the divisor as its first argument. */
    boolean divides() {
        return this == DIVIDE || this == REMAINDER || this == PMOD;
    }

    /** Whether any null argument makes the result null. Spark then evaluates no later argument. */
    boolean passesNull() {
        return compareTo(LEAST) < 0 || this == EQUAL_TO || this == NOT;
    }
}
