package io.qstress.internal.output;

import java.io.IOException;
import org.apache.hadoop.fs.Path;

/** One way for a run's files to reach its output folder. */
interface Publishing {
    /** The file that marks a folder as ours. */
    String CLAIM = "_qstress";

    String SUCCESS = "_SUCCESS";

    /** Where the files are written. */
    Path work();

    /** Called just before the files are written. Whichever of this and {@link #commit} replaces the earlier output runs the check first. */
    void begin(Runnable checkFree) throws IOException;

    /** False once a later run has taken the folder over. */
    boolean isClaimed() throws IOException;

    void commit(Runnable checkFree) throws IOException;

    /** Removes what an unfinished run wrote. */
    void clear() throws IOException;
}
