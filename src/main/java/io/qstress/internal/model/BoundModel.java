package io.qstress.internal.model;

import io.qstress.api.Command;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.spark.sql.Column;
import org.jspecify.annotations.Nullable;

/** A model of any kind, checked against a table and ready to score it. */
public final class BoundModel {
    static final String ONNX_PACKAGE = "com.microsoft.onnxruntime:onnxruntime:1.29.0";

    private final Adapter adapter;
    private final double threshold;
    private final @Nullable Column truth;

    /** {@code moved} names the columns that will be perturbed. */
    public BoundModel(Model model, Table table, Set<String> moved, Consumer<String> warn) {
        adapter = adapter(model, table, moved, warn);
        Task task = adapter.meaning().task();
        if (task == Task.MULTICLASS
                && (model.threshold().isPresent() || model.positiveLabel().isPresent())) {
            throw new InvalidJobException(
                    "Cannot use a threshold or a positive label in a multiclass task. Remove it, or name one class in model.positiveClass.");
        }
        if (!model.features().isEmpty() && !(adapter instanceof BatchAdapter)) {
            warn.accept("model.features is ignored: a SQL model or a pipeline reads the table's columns itself.");
        }
        threshold = model.threshold().orElse(task == Task.BINARY ? 0.5 : Double.NaN);
        truth = model.label().isPresent() ? Labels.truth(model, table, adapter.meaning(), warn) : null;
    }

    private static Adapter adapter(Model model, Table table, Set<String> moved, Consumer<String> warn) {
        Model.Source source = model.source();
        if (source instanceof Model.Sql sql) {
            return new SqlAdapter(model, sql.expression(), table, warn);
        } else if (source instanceof Model.Pipeline pipeline) {
            return new PipelineAdapter(model, pipeline.folder(), table);
        } else if (source instanceof Model.Onnx onnx) {
            requireOnnxRuntime();
            return OnnxBinding.bind(model, onnx.file(), table, moved, warn);
        }
        List<Feature> features = BatchAdapter.anyFeatures(model, table, moved, warn);
        Meaning meaning = Meaning.single(model, Task.REGRESSION);
        Engine engine = source instanceof Command command
                ? CommandEngine.of(command, table, features.size(), meaning.task())
                : source instanceof Model.ScorerClass named
                        ? ScorerEngine.named(named.name(), table)
                        : ScorerEngine.of(((Model.ScorerInstance) source).scorer(), table);
        return new BatchAdapter(engine, features, meaning);
    }

    private static void requireOnnxRuntime() {
        try {
            Class.forName("ai.onnxruntime.OrtSession", false, BoundModel.class.getClassLoader());
        } catch (ClassNotFoundException e) {
            throw new InvalidJobException(
                    "Cannot run an ONNX model: ONNX Runtime is not on the class path. Add this to spark-submit: --packages "
                            + ONNX_PACKAGE,
                    e);
        }
    }

    public Meaning meaning() {
        return adapter.meaning();
    }

    /** The decision is {@code score > threshold}. NaN where no threshold decides. */
    public double threshold() {
        return threshold;
    }

    public boolean decides() {
        return !Double.isNaN(threshold) || meaning().task() == Task.MULTICLASS;
    }

    /** The true outcome: a quantity, 1 or 0, or a class's name, as the task has it. */
    public Optional<Column> truth() {
        return Optional.ofNullable(truth);
    }

    /** The columns on which a score can depend. */
    public List<Field> reads() {
        return adapter.reads();
    }

    /** Whether a score costs more than finding out that it is not needed. */
    public boolean costly() {
        return !(adapter instanceof SqlAdapter);
    }

    /** Whether the model could return fewer rows than it is given. */
    public boolean mayDropRows() {
        return adapter instanceof PipelineAdapter;
    }

    Adapter adapter() {
        return adapter;
    }
}
