package io.qstress.api;

import java.util.List;

/** What a run would do. Only qstress implements this, and later versions may add methods. */
public interface Checked {
    /** The input's rows, after its filter. */
    long rows();

    /** The intensities, rising. */
    List<Double> thetas();

    /** The rows that the output would get, over all θ. */
    long rowsToWrite();

    /** Those that are known before the model is measured. */
    List<String> warnings();
}
