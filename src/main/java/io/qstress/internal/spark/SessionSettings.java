package io.qstress.internal.spark;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.text.Lists;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import org.apache.spark.sql.SparkSession;

/** Settings that Spark takes only from the session, in force for one step. Any that the user has set stay theirs. */
public final class SessionSettings {
    /** For each session, how many steps need each of our settings. */
    private static final Map<SparkSession, Map<String, Integer>> NEEDED = new WeakHashMap<>();

    private SessionSettings() {}

    public static void during(SparkSession spark, Map<String, String> settings, Runnable step) {
        List<String> ours = enter(spark, settings);
        try {
            step.run();
        } finally {
            leave(spark, ours);
        }
    }

    private static synchronized List<String> enter(SparkSession spark, Map<String, String> settings) {
        Map<String, Integer> needed = NEEDED.computeIfAbsent(spark, unused -> new HashMap<>());
        List<String> ours = Lists.filter(
                settings.keySet(),
                key -> needed.containsKey(key) || !spark.sessionState().conf().contains(key));
        for (String key : ours) {
            needed.merge(key, 1, Integer::sum);
            spark.conf().set(key, settings.get(key));
        }
        return ours;
    }

    private static synchronized void leave(SparkSession spark, List<String> ours) {
        Map<String, Integer> needed = requireNonNull(NEEDED.get(spark));
        for (String key : ours) {
            if (needed.compute(key, (unused, count) -> count == null || count == 1 ? null : count - 1) == null) {
                spark.conf().unset(key);
            }
        }
    }
}
