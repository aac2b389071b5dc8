package io.qstress.internal.model.python;

import io.qstress.api.InvalidJobException;
import io.qstress.api.ModelFailedException;
import io.qstress.api.Task;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.engine.Engine;
import io.qstress.internal.model.engine.Predictions;
import io.qstress.internal.model.engine.RowBatch;
import io.qstress.internal.python.Launch;
import io.qstress.internal.python.Packet;
import io.qstress.internal.python.Workers;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Names;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Scores batches in a Python worker.
 *
 * @param method the estimator's method that gives the score, or empty for its usual one
 * @param column the column of the output that is the score, or -1 for that of the predicted class
 * @param decides whether the model's own decisions are wanted
 */
record PythonEngine(
        Launch launch, List<PythonColumn> columns, String method, int column, boolean decides, OutputMeaning meaning)
        implements Engine, Engine.Session {
    private static final int CELLS_PER_BATCH = 500_000;
    private static final int MOST_ROWS = 20_000;

    @Override
    public int batchSize() {
        return Math.max(100, Math.min(MOST_ROWS, CELLS_PER_BATCH / Math.max(1, columns.size())));
    }

    /** A session needs no state of its own, since {@link Workers} lends a worker for each batch. */
    @Override
    public Session open() {
        return this;
    }

    @Override
    public Optional<Predictions> attempt(RowBatch batch) {
        Session lenient = same -> read(ask(same, true), same.size());
        return lenient.attempt(batch);
    }

    @Override
    public TextUse textUse(int feature) {
        PythonColumn own = columns.get(feature);
        return own.hashed()
                ? TextUse.HASHED
                : own.vocabulary() == null && own.dtype().equals(PythonColumn.TEXT) ? TextUse.OPEN : TextUse.SETTLED;
    }

    /**
     * Sends a batch to a worker. The answer holds each row's score, and then each row's place in the header's classes.
     *
     * @param mayFail keeps the worker if the model raises an error
     */
    Packet ask(RowBatch batch, boolean mayFail) {
        byte[] body = new byte[Long.BYTES * batch.size() * columns.size()];
        ByteBuffer cells = Packet.view(body);
        List<Object> entries = new ArrayList<>();
        for (int f = 0; f < columns.size(); f++) {
            entries.add(columns.get(f).write(batch, f, cells));
        }
        Map<String, @Nullable Object> header = Json.object("do", "score", "seconds", launch.timeoutMillis() / 1000.0);
        header.putAll(Json.object("rows", batch.size(), "columns", entries));
        header.putAll(Json.object("method", method, "column", column, "mayFail", mayFail, "decides", decides));
        return Workers.ask(launch, new Packet(Json.compact(header), body), launch.timeoutMillis());
    }

    @Override
    public Predictions score(RowBatch batch) {
        return read(ask(batch, false), batch.size());
    }

    private Predictions read(Packet answer, int rows) {
        if (answer.fields().get("failed").present()) {
            throw new ModelFailedException("Cannot score some made-up rows with " + launch.shown() + ".", null);
        }
        List<String> classes = answer.fields().get("classes").texts();
        if (meaning.task() != Task.MULTICLASS && answer.fields().get("gives").is("words")) {
            throw new InvalidJobException("Cannot take a score from " + launch.shown() + ": it gives words, such as "
                    + Names.list(classes) + ". Set model.task = multiclass, or make it give numbers.");
        }
        Predictions predictions = new Predictions(new double[rows]);
        ByteBuffer cells = Packet.view(answer.body());
        cells.asDoubleBuffer().get(predictions.scores());
        for (int i = 0; i < rows; i++) {
            int chosen = (int) cells.getLong(Long.BYTES * (rows + i));
            predictions.positive()[i] = chosen == meaning.positive();
            predictions.classes()[i] = chosen < 0 ? null : classes.get(chosen);
        }
        return predictions;
    }
}
