package io.qstress.internal.spark;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Names;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;

/** Catches quoted text in an expression that was meant as a column, a number or a date. */
final class QuotedText {
    /** A cast in a plan, which shows quoted text without its quotes. */
    private static final Pattern CAST =
            Pattern.compile("(?<!try_)cast\\((?=(.{0,300}?) as (" + TextCasts.TYPES + ")\\))");

    /** Text in single quotes, or in double. Names in backticks and comments are matched too, to be passed over. */
    private static final Pattern QUOTED =
            Pattern.compile("`[^`]*`|--.*|/\\*(?s:.*?)\\*/|'((?:[^'\\\\]++|\\\\.)*+)'|\"((?:[^\"\\\\]++|\\\\.)*+)\"");

    /** What follows a column, and hardly ever text. */
    private static final Pattern OPERATOR =
            Pattern.compile("(?i)\\s*(?!--|/\\*)([-+*/<>]|!?=+\\s*[-'\"\\d]|(is|in|not|like|between)\\b)");

    private QuotedText() {}

    static Set<String> in(String expression) {
        return QUOTED.matcher(expression)
                .results()
                .flatMap(found -> Stream.of(found.group(1), found.group(2)))
                .filter(Objects::nonNull)
                .collect(Collectors.toSet());
    }

    /** Standard SQL puts a column's name in double quotes. To Spark that is text, which may be meant after an = or in a list. */
    static void checkNames(Table table, String expression, Consumer<String> warn) {
        if (Stream.of("spark.sql.ansi.enabled", "spark.sql.ansi.doubleQuotedIdentifiers")
                .allMatch(key -> Boolean.parseBoolean(table.spark().conf().get(key)))) {
            return;
        }
        for (MatchResult found : QUOTED.matcher(expression).results().toList()) {
            Optional.ofNullable(found.group(2)).flatMap(table::match).ifPresent(named -> {
                String fault = "the expression " + Names.excerpt(expression) + ": " + found.group()
                        + " is text to Spark. For the column, write " + Sql.quote(named.name())
                        + ". For text, use single quotes.";
                if (OPERATOR.matcher(expression)
                        .region(found.end(), expression.length())
                        .lookingAt()) {
                    throw new InvalidJobException("Cannot use " + fault);
                }
                warn.accept("Check " + fault);
            });
        }
    }

    /** Holds the quoted texts against the types to which the plan casts them. */
    static void checkCasts(Table table, String expression, Set<String> quoted, String plan, Consumer<String> warn) {
        Map<String, Set<String>> byType = new TreeMap<>();
        for (Matcher cast = CAST.matcher(plan); cast.find(); ) {
            if (quoted.contains(cast.group(1))) {
                byType.computeIfAbsent(cast.group(2), unused -> new LinkedHashSet<>())
                        .add(cast.group(1));
            }
        }
        byType.forEach((type, texts) -> checkType(table, expression, List.copyOf(texts), type, warn));
    }

    /** Most text that does not fit its type only gets a warning, since {@code x = 'NA' OR x IS NULL} and {@code age > '17.5'} do what they are meant to. */
    private static void checkType(
            Table table, String expression, List<String> texts, String type, Consumer<String> warn) {
        for (Row unfit : table.spark()
                .createDataset(texts, Encoders.STRING())
                .filter("try_cast(value AS " + type + ") IS NULL")
                .toDF()
                .collectAsList()) {
            String text = unfit.getString(0);
            String fault = " takes " + Names.excerpt(text) + " for " + type + ", which it is not."
                    + " Write a number without quotes, a date as '2024-01-31', a column in backticks, and IS NULL for a missing value.";
            String quoted = "['\"]" + Pattern.quote(text) + "['\"]";
            String order = "(?i)((?<!<)(?<!<=)[<>]=?|between)\\s*" + quoted + "|" + quoted + "\\s*(?!<=?>)[<>]";
            boolean ordered = Pattern.compile(order).matcher(expression).find();
            if ((ordered && !text.matches("-?\\d+\\.\\d*")) || table.match(text).isPresent()) {
                throw new InvalidJobException(
                        "Cannot use the expression " + Names.excerpt(expression) + ": it" + fault);
            }
            warn.accept("The expression " + Names.excerpt(expression) + fault);
        }
    }
}
