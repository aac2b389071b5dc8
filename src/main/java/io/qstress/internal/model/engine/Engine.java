package io.qstress.internal.model.engine;

import io.qstress.api.InvalidJobException;
import io.qstress.api.ModelFailedException;
import io.qstress.internal.block.BlockColumn;
import io.qstress.internal.model.BlockModel;
import java.io.Serializable;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.TaskContext;
import org.apache.spark.util.TaskCompletionListener;

/** A model that runs outside Spark SQL, a batch at a time. Each task has its own copy. */
public interface Engine extends Serializable {
    /** An engine at work in one task. */
    interface Session extends AutoCloseable {
        Predictions score(RowBatch batch);

        /** Scores the made-up rows of a check, which a sound model may refuse. */
        default Optional<Predictions> attempt(RowBatch batch) {
            try {
                return Optional.of(score(batch));
            } catch (ModelFailedException | InvalidJobException e) {
                return Optional.empty();
            }
        }

        @Override
        default void close() {}
    }

    /** What is known of how a model reads a feature's text. */
    enum TextUse {
        /** Nothing is known, so only the model's scores can show which spellings it knows. */
        OPEN,
        /** The model takes the text for a category, of which it keeps only a hash, and takes no missing value. */
        HASHED,
        /** The model's categories have been read, or it takes the text for something else. */
        SETTLED
    }

    default TextUse textUse(int feature) {
        return TextUse.OPEN;
    }

    /**
     * A way to score all a block's variants at once, where the engine has one that beats batches.
     *
     * @param moved the features' values that move, by their places among the fetched ones
     */
    default Optional<BlockModel> atOnce(RowBatch.Layout layout, Map<Integer, BlockColumn> moved) {
        return Optional.empty();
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
