package io.qstress.internal.output;

import java.util.Map;

/**
 * Where a run's output goes, and in what form.
 *
 * @param path the folder
 * @param format the Spark source that writes the rows
 * @param options for that writer
 * @param data whether rows are written
 * @param overwrite whether an earlier output may be replaced
 * @param thetaColumn the name of the rows' partition column
 */
public record Destination(
        String path, String format, Map<String, String> options, boolean data, boolean overwrite, String thetaColumn) {
    public boolean isCsv() {
        return format.equalsIgnoreCase("csv");
    }
}
