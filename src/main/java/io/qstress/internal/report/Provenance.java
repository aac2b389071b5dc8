package io.qstress.internal.report;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.text.Secrets;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.spark.sql.SparkSession;

/**
 * What it takes to repeat a run.
 *
 * @param job the resolved job as a tree, with its secrets redacted
 * @param input one line on what was read
 * @param seed the seed
 * @param versions of qstress, Spark and Java
 */
public record Provenance(Object job, String input, long seed, Map<String, String> versions) {
    public static Provenance of(Object job, String input, long seed, SparkSession spark) {
        Map<String, String> versions = new LinkedHashMap<>();
        versions.put("qstress", version());
        versions.put("spark", spark.version());
        versions.put("java", Runtime.version().toString());
        return new Provenance(requireNonNull(Secrets.redactTree("", job)), Secrets.redact(input), seed, versions);
    }

    public static String version() {
        return Page.resource("version.txt").strip();
    }
}
