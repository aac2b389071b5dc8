package io.qstress.internal.model;

import io.qstress.api.Batch;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** A model that runs outside Spark SQL, a batch at a time. Each task has its own copy. */
interface Engine extends Serializable {
    /** The most rows of a batch. */
    int batchSize();

    /** Fills in a score for each row. In a multiclass task it may name the class too; else the score is its number. */
    void score(Batch batch, double[] scores, @Nullable String[] classes);
}
