package io.qstress.internal.model;

import java.io.Serializable;
import org.apache.spark.TaskContext;
import org.apache.spark.util.TaskCompletionListener;

/** A model that runs outside Spark SQL, a batch at a time. Each task has its own copy. */
public interface Engine extends Serializable {
    /** An engine at work in one task. */
    interface Session extends AutoCloseable {
        Predictions score(RowBatch batch);

        @Override
        default void close() {}
    }

    /** The most rows of a batch. */
    int batchSize();

    Session open();

    /** A session that closes when the running task ends, however it ends. */
    default Session openForTask() {
        Session session = open();
        TaskContext.get().addTaskCompletionListener((TaskCompletionListener) task -> session.close());
        return session;
    }
}
