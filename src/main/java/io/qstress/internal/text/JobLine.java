package io.qstress.internal.text;

import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Some keys of a job on one line, as a user would type them, for a message that offers them. */
public final class JobLine {
    private static final Pattern BARE = Pattern.compile("(?!true|false|null|include)[A-Za-z_]\\w*");

    private JobLine() {}

    /** The tree is as {@link Json} takes it. */
    public static String of(@Nullable Object tree) {
        if (tree instanceof double[] numbers) {
            return of(Numbers.list(numbers));
        } else if (tree instanceof Map<?, ?> keys) {
            return keys.entrySet().stream()
                    .map(entry -> of(entry.getKey()) + " = " + of(entry.getValue()))
                    .collect(Collectors.joining(", ", "{ ", keys.isEmpty() ? "}" : " }"));
        } else if (tree instanceof List<?> items) {
            return items.stream().map(JobLine::of).collect(Collectors.joining(", ", "[", "]"));
        } else if (tree instanceof String text && !BARE.matcher(text).matches()) {
            return Json.compact(text);
        }
        return tree instanceof Double number ? Numbers.exact(number) : String.valueOf(tree);
    }
}
