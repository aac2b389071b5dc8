package io.qstress.internal.text;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps passwords, tokens and keys out of outputs and messages. */
public final class Secrets {
    public static final String REDACTED = "REDACTED";

    private static final String WORDS =
            "password|passwd|pwd|passphrase|secret|token|credentials?|authorization|signature";
    private static final Pattern KEY = Pattern.compile("(?i).*(" + WORDS + "|key($|[._-]|id)|\\bsas\\b).*");
    /** A bare "key" counts only among a URI's parameters, since tables are full of columns such as store_key. */
    private static final String NAME = "(?:" + WORDS
            + "|(?:api|access|account|private|secret|license)[._-]?key(?:[._-]?id)?|(?<=[?&;])(?:key|sig))";

    /** Where secrets stand in a text. The first group of each pattern is what comes before the secret. */
    private static final List<Pattern> PLACES = Stream.of(
                    "(://[^/\\s:@]*:)(?!\\d+/)[^\\s\"]*(?=@)",
                    "(https?://)[^/\\s:@]+(?=@)",
                    "(jdbc:oracle:\\w+:[^/\\s@]+/)[^\\s@]+(?=@)",
                    "(" + NAME + "=)(?:\\{[^}]*}|\"[^\"]*\"|'[^']*'|[^&;\\s\"']+)",
                    "(authorization: *(?:\\w+ +)?|\\bbearer +)[^\\s\"']+",
                    "((?<!\\S)--?[\\w.-]*" + NAME + " +)[^\\s\"']+")
            .map(place -> Pattern.compile(place, Pattern.CASE_INSENSITIVE))
            .toList();

    private static final int SHORTEST_REMEMBERED = 4;

    /** Secret values seen in options, since a library may quote one in a message with no key beside it. */
    private static final Set<String> REMEMBERED = ConcurrentHashMap.newKeySet();

    private Secrets() {}

    public static boolean isSecret(String key) {
        return KEY.matcher(key).matches();
    }

    public static void remember(String key, String value) {
        if (isSecret(key) && value.length() >= SHORTEST_REMEMBERED) {
            REMEMBERED.add(value);
        }
    }

    /** Redacts what a URI or a {@code key=value} marks as secret. */
    public static String redact(String text) {
        return PLACES.stream()
                .reduce(text, (safe, place) -> place.matcher(safe).replaceAll("$1" + REDACTED), (a, b) -> b);
    }

    /** Redacts a command's words, in which a secret may follow its flag. */
    public static List<String> redactWords(List<String> words) {
        IntPredicate secret = i -> i > 0 && words.get(i - 1).matches("-[\\w.-]+") && isSecret(words.get(i - 1));
        return Lists.indexed(words.size(), i -> secret.test(i) ? REDACTED : redact(words.get(i)));
    }

    /** Redacts a tree of maps, lists and values, which stands under {@code key}. */
    public static @Nullable Object redactTree(String key, @Nullable Object tree) {
        if (tree instanceof Map<?, ?> map) {
            Map<String, @Nullable Object> safe = new LinkedHashMap<>();
            map.forEach((name, value) -> safe.put(
                    String.valueOf(name),
                    isSecret(String.valueOf(name)) ? REDACTED : redactTree(String.valueOf(name), value)));
            return safe;
        } else if (tree instanceof List<?> list) {
            return key.equals("command")
                    ? redactWords(Lists.map(list, String::valueOf))
                    : Lists.map(list, item -> redactTree(key, item));
        }
        return tree instanceof String text ? redact(text) : tree;
    }

    /** Redacts a message, which may also quote an option's secret value on its own. */
    public static String redactMessage(String message) {
        String result = redact(message);
        for (String secret : REMEMBERED) {
            result = result.replaceAll("(?<!\\w)" + Pattern.quote(secret) + "(?!\\w)", REDACTED);
        }
        return result;
    }
}
