package io.qstress.internal.text;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The passing names under which a notebook lends the JVM what no job file could hold. Readers are told what each stands for. */
public final class LentNames {
    /** How the name of a fitted pipeline starts. {@code _keys.py} makes the other names. */
    public static final String PIPELINE = "pyspark://";

    private static final Pattern FRAME = Pattern.compile("qstress_(pandas|Spark)_frame_[0-9a-f]{8}");
    private static final Pattern PICKLE = Pattern.compile("(?s).*/qstress-lent-\\w+/\\w+\\.pkl");

    private static final String EXPLAINED = ", from the notebook";

    private LentNames() {}

    /** What a name stands for, such as "a pandas frame"; empty for any name that the user chose. */
    public static Optional<String> meaning(String name) {
        Matcher frame = FRAME.matcher(name);
        if (frame.matches()) {
            return Optional.of("a " + frame.group(1) + " frame");
        } else if (name.startsWith(PIPELINE)) {
            return Optional.of("a PySpark model");
        }
        return PICKLE.matcher(name).matches() ? Optional.of("a Python object") : Optional.empty();
    }

    /** Refuses a job that was copied from a notebook's run, and still has what {@link #explained} put in it. */
    public static void refuseExplained(Node node, String remedy) {
        if (node.present() && node.text().matches("\\(.*" + EXPLAINED + "\\)")) {
            throw node.error("Cannot use what only the notebook held. " + remedy);
        }
    }

    /** A job's keys, with each lent name replaced by its meaning. */
    public static @Nullable Object explained(@Nullable Object tree) {
        if (tree instanceof Map<?, ?> keys) {
            Map<Object, @Nullable Object> shown = new LinkedHashMap<>();
            keys.forEach((key, value) -> shown.put(key, explained(value)));
            return shown;
        } else if (tree instanceof String text) {
            return meaning(text).map(what -> "(" + what + EXPLAINED + ")").orElse(text);
        }
        return tree instanceof List<?> items ? Lists.map(items, LentNames::explained) : tree;
    }
}
