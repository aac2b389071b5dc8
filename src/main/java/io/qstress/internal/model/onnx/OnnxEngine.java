package io.qstress.internal.model.onnx;

import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import io.qstress.api.InvalidJobException;
import io.qstress.api.ModelFailedException;
import io.qstress.api.Task;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.engine.Engine;
import io.qstress.internal.model.engine.ModelBytes;
import io.qstress.internal.model.engine.Predictions;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Names;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.List;
import org.apache.spark.broadcast.Broadcast;

/** Runs an ONNX model on an executor. The JVM's tasks share one session, and each runs it on its own thread. */
record OnnxEngine(Broadcast<ModelBytes> bytes, OnnxCall call, int width, OutputMeaning meaning, ScoreReading reading)
        implements Engine {
    private static final Cleaner CLEANER = Cleaner.create();

    /** Holds a session, whose native memory is freed once the broadcast has gone. */
    private record Loaded(OrtSession session) {}

    private static Loaded load(byte[] model) {
        try {
            OrtSession session = OnnxRuntime.open(model);
            Loaded loaded = new Loaded(session);
            CLEANER.register(loaded, () -> {
                try {
                    session.close();
                } catch (OrtException e) {
                    throw new IllegalStateException(e);
                }
            });
            return loaded;
        } catch (OrtException e) {
            throw new ModelFailedException("Cannot load the ONNX model on an executor: " + Failures.reason(e), e);
        }
    }

    @Override
    public int batchSize() {
        return call.batchSize();
    }

    @Override
    public TextUse textUse(int feature) {
        return call.vocabularies().get(feature).known().size() > 1 ? TextUse.SETTLED : TextUse.OPEN;
    }

    @Override
    public Session open() {
        Loaded loaded = bytes.value().load(Loaded.class, OnnxEngine::load);
        return batch -> {
            try {
                return read(call.run(loaded.session(), batch, batch::numbers), batch.size());
            } finally {
                Reference.reachabilityFence(loaded);
            }
        };
    }

    private Predictions read(OnnxCall.Output output, int rows) {
        if (output.width() != width) {
            throw new InvalidJobException("Cannot read the ONNX output \"" + call.scoreOutput() + "\": it has " + width
                    + " columns for some rows and " + output.width() + " for others. Name another in model.output.");
        }
        Predictions predictions = new Predictions(new double[rows]);
        List<String> classes = meaning.classes();
        boolean many = meaning.task() == Task.MULTICLASS;
        for (int i = 0; i < rows; i++) {
            String label = call.labelOutput() == null ? null : output.labels()[i];
            int chosen = label != null ? chosen(label) : OutputMeaning.best(output.cells(), i * width, classes.size());
            predictions.classes()[i] = !many || classes.isEmpty() ? label : classes.get(chosen);
            predictions.positive()[i] =
                    classes.isEmpty() ? width == 1 && output.cells()[i] > 0.5 : chosen == meaning.positive();
            predictions.scores()[i] = !reading.terms().isEmpty()
                    ? reading.score(output.cells(), i * width, many ? chosen : meaning.positive())
                    : many ? number(predictions.predicted(i)) : predictions.positive()[i] ? 1 : 0;
        }
        return predictions;
    }

    private int chosen(String label) {
        int chosen = meaning.classes().indexOf(label);
        if (chosen < 0 && !meaning.classes().isEmpty()) {
            throw new InvalidJobException("Cannot read the ONNX output \"" + call.labelOutput()
                    + "\": it gives the label " + Names.excerpt(label) + ", which is none of the classes "
                    + Names.list(meaning.classes()) + ". Export the model with its classes.");
        }
        return chosen;
    }

    /** A class's number, or 1 for a word. */
    private static double number(String label) {
        for (int i = label.startsWith("-") && label.length() > 1 ? 1 : 0; i < label.length(); i++) {
            if (label.charAt(i) < '0' || label.charAt(i) > '9') {
                return 1;
            }
        }
        return label.isEmpty() ? 1 : Double.parseDouble(label);
    }
}
