package io.qstress.api;

import java.util.List;

/**
 * What a run would do. qstress builds this record, and later versions may add components.
 *
 * @param rows the input's rows, after its filter
 * @param thetas the intensities, rising
 * @param rowsToWrite the rows that the output would get, over all θ
 * @param warnings those that are known before the model is measured
 */
public record Checked(long rows, List<Double> thetas, long rowsToWrite, List<String> warnings) {}
