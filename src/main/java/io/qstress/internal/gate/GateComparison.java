package io.qstress.internal.gate;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.ToIntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One comparison within a gate's condition, as its two sides in SQL. It serves to explain a verdict, which the whole condition decides.
 *
 * @param figure the side that is limited
 * @param operator as in "figure operator limit": one of {@code < <= > >= =}
 * @param alternatives the conditions that OR joins to it. Where one of them is true, it need not be
 */
public record GateComparison(String figure, String operator, String limit, List<String> alternatives) {
    private static final Pattern TOKEN = Pattern.compile(
            "'(?:[^'\\\\]|\\\\.)*+'|\"(?:[^\"\\\\]|\\\\.)*+\"|`[^`]*`|--|/\\*|<=>|<>|!=|->|<<|>>|[<>=]=?|[\\w.]+|\\S",
            Pattern.UNICODE_CHARACTER_CLASS | Pattern.DOTALL);
    private static final Map<String, String> MIRRORED =
            Map.of("<", ">", "<=", ">=", ">", "<", ">=", "<=", "=", "=", "==", "=");
    private static final Map<String, String> NEGATED = Map.of("<", ">=", "<=", ">", ">", "<=", ">=", "<");

    /** A token that no bracket and no CASE encloses, and its place in the text. */
    private record Token(String text, int start, int end) {}

    /**
     * The comparisons that AND, OR and NOT join. Any other part of the condition gives none.
     *
     * @param weight how much a side reads: 0 for no figure, 1 for those of the baseline alone, and 2 for others. The heavier side is the figure
     */
    static List<GateComparison> within(String condition, ToIntFunction<String> weight) {
        return within(condition, false).stream()
                .map(own -> weight.applyAsInt(own.limit) > weight.applyAsInt(own.figure) ? own.mirrored() : own)
                .filter(own -> weight.applyAsInt(own.figure) > 0)
                .distinct()
                .toList();
    }

    private static List<GateComparison> within(String text, boolean negated) {
        List<Token> tokens = outermost(text);
        Optional<Token> joint = first(tokens, "or").or(() -> conjunction(tokens));
        if (joint.isPresent()) {
            String left = before(text, joint.get());
            String right = after(text, joint.get());
            boolean either = joint.get().text.equals("or") != negated;
            BiFunction<String, String, List<GateComparison>> side = (own, other) -> Lists.map(
                    within(own, negated), found -> either ? found.or((negated ? "NOT (" : "(") + other + ")") : found);
            return Lists.concat(side.apply(left, right), side.apply(right, left));
        } else if (!tokens.isEmpty() && tokens.get(0).text.equals("not")) {
            return within(after(text, tokens.get(0)), !negated);
        } else if (Lists.map(tokens, Token::text).equals(List.of("(", ")"))) {
            return within(text.substring(tokens.get(0).end, tokens.get(1).start), negated);
        } else if (tokens.stream().anyMatch(token -> List.of("not", "is").contains(token.text))) {
            return List.of();
        }
        Optional<Token> between = first(tokens, "between");
        Optional<Token> and = first(tokens, "and");
        if (between.isPresent() && and.isPresent()) {
            String figure = before(text, between.get());
            String low = text.substring(between.get().end, and.get().start).strip();
            return within(figure + " >= " + low + " AND " + figure + " <= " + after(text, and.get()), negated);
        }
        List<Token> signs = Lists.filter(tokens, token -> MIRRORED.containsKey(token.text));
        return signs.size() == 1
                ? of(
                        before(text, signs.get(0)),
                        signs.get(0).text.replace("==", "="),
                        after(text, signs.get(0)),
                        negated)
                : List.of();
    }

    private static List<GateComparison> of(String figure, String operator, String limit, boolean negated) {
        String asked = negated ? NEGATED.get(operator) : operator;
        return asked == null ? List.of() : List.of(new GateComparison(figure, asked, limit, List.of()));
    }

    private GateComparison mirrored() {
        return new GateComparison(
                /* figure= */ limit, requireNonNull(MIRRORED.get(operator)), /* limit= */ figure, alternatives);
    }

    private GateComparison or(String alternative) {
        return new GateComparison(figure, operator, limit, Lists.concat(alternatives, List.of(alternative)));
    }

    /** In lower case. A text with a comment has none, since a comment may hide any of them. */
    private static List<Token> outermost(String text) {
        List<Token> tokens = new ArrayList<>();
        int depth = 0;
        for (Matcher match = TOKEN.matcher(text); match.find(); ) {
            String token = match.group().toLowerCase(Locale.ROOT);
            if (List.of("--", "/*").contains(token)) {
                return List.of();
            }
            depth -= List.of(")", "]", "end").contains(token) ? 1 : 0;
            if (depth == 0) {
                tokens.add(new Token(token, match.start(), match.end()));
            }
            depth += List.of("(", "[", "case").contains(token) ? 1 : 0;
        }
        return tokens;
    }

    /** The first AND that belongs to no BETWEEN. */
    private static Optional<Token> conjunction(List<Token> tokens) {
        boolean inBetween = false;
        for (Token token : tokens) {
            if (token.text.equals("and") && !inBetween) {
                return Optional.of(token);
            }
            inBetween = token.text.equals("between") || (inBetween && !token.text.equals("and"));
        }
        return Optional.empty();
    }

    private static Optional<Token> first(List<Token> tokens, String word) {
        return Lists.first(tokens, token -> token.text.equals(word));
    }

    private static String before(String text, Token token) {
        return text.substring(0, token.start).strip();
    }

    private static String after(String text, Token token) {
        return text.substring(token.end).strip();
    }

    /** How far a value lies on the wrong side of a limit. It is negative where there is room, and NaN where either has no value. */
    public double excess(double value, double bound) {
        return operator.equals("=")
                ? Math.abs(value - bound)
                : operator.startsWith("<") ? value - bound : bound - value;
    }

    boolean isBroken(double value, double bound) {
        double excess = excess(value, bound);
        return excess > 0 || (excess == 0 && !operator.contains("="));
    }
}
