package io.qstress.internal.spark;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Failures;
import java.util.List;
import java.util.function.Supplier;
import org.apache.spark.SparkException;

/**
 * An input that has been opened.
 *
 * @param table its rows
 * @param detected one line on what was found
 * @param paths where its files are
 * @param warnings what a reader of the results should know
 */
public record OpenedTable(Table table, String detected, List<String> paths, List<String> warnings) {
    public OpenedTable with(Table other) {
        return new OpenedTable(other, detected, paths, warnings);
    }

    /** Runs a step in which one of Spark's readers looks at the files, and takes its failure for a fault in them. */
    public static OpenedTable bySpark(String name, String format, Supplier<OpenedTable> step) {
        try {
            return step.get();
        } catch (Exception e) {
            if (e instanceof SparkException) {
                throw new InvalidJobException(
                        "Cannot read " + name + " as " + format + ": " + Failures.reason(e)
                                + " Check the files, input.format and input.options.",
                        e);
            }
            throw e;
        }
    }
}
