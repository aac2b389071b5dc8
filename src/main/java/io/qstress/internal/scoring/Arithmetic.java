package io.qstress.internal.scoring;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * A SQL expression, split into the arithmetic that some columns of doubles pass through, and the rest. The rest are
 * operands, which Spark computes once for each row, whatever SQL they are. An operator with one double operand works in
 * doubles, so the arithmetic is Java's.
 *
 * @param steps the arithmetic, in postfix order
 * @param operands the text of each operand that does not read the columns
 */
record Arithmetic(List<Step> steps, List<String> operands) implements Serializable {
    enum Op {
        COLUMN,
        OPERAND,
        PLUS,
        MINUS,
        TIMES,
        DIVIDE,
        NEGATE,
        EXP,
        LN,
        SQRT,
        ABS
    }

    /** @param index for a column or an operand, its place among those */
    record Step(Op op, int index) implements Serializable {}

    private static final Pattern TOKEN =
            Pattern.compile("(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d+)?\\w*|\\w+|`[^`]*`|'[^']*'|\\S");

    /** Comments, escapes and variables, behind which the tokens might not be Spark's. */
    private static final Pattern UNSURE = Pattern.compile("--|/\\*|[\"\\\\$]");

    private static final Map<String, Op> FUNCTIONS =
            Map.of("exp", Op.EXP, "ln", Op.LN, "log", Op.LN, "sqrt", Op.SQRT, "abs", Op.ABS);
    private static final List<Map<String, Op>> LEVELS =
            List.of(Map.of("+", Op.PLUS, "-", Op.MINUS), Map.of("*", Op.TIMES, "/", Op.DIVIDE));

    /** Empty where a column passes through anything else. */
    static Optional<Arithmetic> of(String expression, Table table, List<Field> columns) {
        Parser parser = new Parser(
                expression,
                TOKEN.matcher(expression).results().toList(),
                table,
                columns,
                new Arithmetic(new ArrayList<>(), new ArrayList<>()));
        return !UNSURE.matcher(expression).find()
                        && parser.parse(0, parser.tokens().size(), 0)
                ? Optional.of(parser.found())
                : Optional.empty();
    }

    /** Each method takes the tokens from one place up to another, and tells whether it understood them. */
    private record Parser(String text, List<MatchResult> tokens, Table table, List<Field> columns, Arithmetic found) {
        boolean parse(int from, int to, int level) {
            if (from >= to) {
                return false;
            } else if (level == LEVELS.size()) {
                return factor(from, to);
            }
            List<Integer> cuts = new ArrayList<>();
            for (int at = from; at < to; at = after(at)) {
                if (at > from
                        && LEVELS.get(level).containsKey(token(at))
                        && !token(at - 1).matches("[-+*/]")) {
                    cuts.add(at);
                }
            }
            cuts.add(to);
            // The terms before the first that reads a column are one operand, since they may add up as decimals.
            int still = 0;
            while (still < cuts.size() && isStill(still == 0 ? from : cuts.get(still - 1) + 1, cuts.get(still))) {
                still++;
            }
            boolean understood = still > 0 ? operand(from, cuts.get(still - 1)) : parse(from, cuts.get(0), level + 1);
            for (int c = Math.max(1, still); understood && c < cuts.size(); c++) {
                understood = parse(cuts.get(c - 1) + 1, cuts.get(c), level + 1)
                        && step(requireNonNull(LEVELS.get(level).get(token(cuts.get(c - 1)))), 0);
            }
            return understood;
        }

        private boolean factor(int from, int to) {
            Op function = FUNCTIONS.get(token(from).toLowerCase(Locale.ROOT));
            if (isStill(from, to)) {
                return operand(from, to);
            } else if (to - from <= 1) {
                return table.reads(token(from)).stream()
                        .filter(columns::contains)
                        .anyMatch(column -> step(Op.COLUMN, columns.indexOf(column)));
            } else if (token(from).equals("-")) {
                return factor(from + 1, to) && step(Op.NEGATE, 0);
            } else if (token(from).equals("(") && after(from) == to) {
                return parse(from + 1, to - 1, 0);
            }
            return function != null
                    && token(from + 1).equals("(")
                    && after(from + 1) == to
                    && parse(from + 2, to - 1, 0)
                    && step(function, 0);
        }

        /** Whether they read none of the columns, and are just values and calls with these four operators between them. */
        private boolean isStill(int from, int to) {
            StringBuilder shape = new StringBuilder();
            for (int at = from; at < to; at = after(at)) {
                shape.append(
                        token(at).matches("[-+*/(]")
                                ? token(at)
                                : token(at).matches("(?i)not|interval|\\W") ? "?" : "v");
            }
            return shape.toString().matches("[-+]*+(v\\(?|\\()([-+*/][-+]*+(v\\(?|\\())*+")
                    && table.reads(span(from, to)).stream().noneMatch(columns::contains);
        }

        /** The place after a token or, if it opens a bracket, after the one that closes it. */
        private int after(int start) {
            int at = start;
            for (int depth = 0; at < tokens.size() && (at == start || depth > 0); at++) {
                depth += token(at).equals("(") ? 1 : token(at).equals(")") ? -1 : 0;
            }
            return at;
        }

        private String token(int at) {
            return tokens.get(at).group();
        }

        private String span(int from, int to) {
            return text.substring(tokens.get(from).start(), tokens.get(to - 1).end());
        }

        private boolean operand(int from, int to) {
            found.operands().add(span(from, to));
            return step(Op.OPERAND, found.operands().size() - 1);
        }

        private boolean step(Op op, int index) {
            return found.steps().add(new Step(op, index));
        }
    }
}
