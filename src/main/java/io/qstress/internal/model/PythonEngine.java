package io.qstress.internal.model;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Task;
import io.qstress.internal.python.Launch;
import io.qstress.internal.python.Packet;
import io.qstress.internal.python.Workers;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Names;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * Scores batches in a Python worker.
 *
 * @param method the estimator's method that gives the score, or empty for its usual one
 * @param column the column of the output that is the score, or -1 for that of the predicted class
 * @param decides whether the model's own decisions are wanted
 */
record PythonEngine(
        Launch launch, List<PythonColumn> columns, String method, int column, boolean decides, OutputMeaning meaning)
        implements Engine {
    private static final int CELLS_PER_BATCH = 500_000;
    private static final int MOST_ROWS = 20_000;

    @Override
    public int batchSize() {
        return Math.max(100, Math.min(MOST_ROWS, CELLS_PER_BATCH / Math.max(1, columns.size())));
    }

    @Override
    public Session open() {
        return this::score;
    }

    /** The answer holds each row's score, and then the place of its class among some. */
    Packet ask(RowBatch batch) {
        byte[] body = new byte[Long.BYTES * batch.size() * columns.size()];
        ByteBuffer cells = Packet.view(body);
        List<Object> entries = new ArrayList<>();
        for (int f = 0; f < columns.size(); f++) {
            entries.add(columns.get(f).write(batch, f, cells));
        }
        return Workers.ask(
                launch,
                new Packet(
                        Json.compact(Json.object(
                                "do",
                                "score",
                                "seconds",
                                launch.timeoutMillis() / 1000.0,
                                "rows",
                                batch.size(),
                                "columns",
                                entries,
                                "method",
                                method,
                                "column",
                                column,
                                "decides",
                                decides)),
                        body));
    }

    Predictions score(RowBatch batch) {
        Packet answer = ask(batch);
        List<String> classes = answer.fields().get("classes").texts();
        if (meaning.task() != Task.MULTICLASS && answer.fields().get("gives").is("words")) {
            throw new InvalidJobException("Cannot take a score from " + launch.shown() + ": it gives words, such as "
                    + Names.list(classes) + ". Set model.task = multiclass, or make it give numbers.");
        }
        Predictions predictions = new Predictions(new double[batch.size()]);
        ByteBuffer cells = Packet.view(answer.body());
        cells.asDoubleBuffer().get(predictions.scores());
        for (int i = 0; i < batch.size(); i++) {
            int chosen = (int) cells.getLong(Long.BYTES * (batch.size() + i));
            predictions.positive()[i] = chosen == meaning.positive();
            predictions.classes()[i] = chosen < 0 ? null : classes.get(chosen);
        }
        return predictions;
    }
}
