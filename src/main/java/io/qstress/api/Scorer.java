package io.qstress.api;

import java.io.Serializable;

/**
 * A model written in Java. One instance serves all the tasks of an executor's JVM, so it must be safe for several
 * threads. A class that a job file names needs a public constructor with no arguments.
 */
@FunctionalInterface
public interface Scorer extends Serializable {
    /**
     * Returns a score for each row of the batch, in order, or NaN for a row that it cannot score. For
     * {@link Task#MULTICLASS} the score is the class's number. A row's score must not depend on the other rows.
     */
    double[] score(Batch batch);
}
