package io.qstress.internal.model.feeding;

import io.qstress.api.Command;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.PythonModel;
import io.qstress.api.Task;
import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.ClassNames;
import io.qstress.internal.model.Labels;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.custom.CommandEngine;
import io.qstress.internal.model.custom.ScorerEngine;
import io.qstress.internal.model.onnx.OnnxBinding;
import io.qstress.internal.model.pipeline.PipelineAdapter;
import io.qstress.internal.model.python.PythonBinding;
import io.qstress.internal.model.sql.Offsets;
import io.qstress.internal.model.sql.SqlAdapter;
import io.qstress.internal.model.sql.TransformedAdapter;
import io.qstress.internal.model.trees.TreeFileBinding;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.spark.sql.Column;

/** Binds a model to a table by the adapter of its kind, and checks how it is fed. */
public final class ModelBinder {
    private ModelBinder() {}

    /**
     * @param moved the names of the columns that will move
     * @param widened the names of the moved columns that may become doubles, or go missing
     * @param atEnd takes what must be done when the run ends
     */
    public static BoundModel bind(
            Model model,
            Table table,
            Set<String> moved,
            Set<String> widened,
            Consumer<String> warn,
            Consumer<Runnable> atEnd) {
        Labels labels =
                model.label().map(label -> Labels.of(label, table, warn)).orElse(null);
        Binding binding = new Binding(model, table, moved, widened, labels, warn, atEnd);
        if (model.offset().isPresent()
                && !(model.source() instanceof PythonModel || model.source() instanceof Model.TreeFile)) {
            throw Offsets.notFor("this kind of model");
        }
        if (!model.missingText().isEmpty()
                && (model.source() instanceof Model.Sql
                        || model.source() instanceof Command
                        || model.source() instanceof Model.ScorerClass
                        || model.source() instanceof Model.ScorerInstance)) {
            warn.accept(
                    "missingText does nothing for this kind of model, which gets null text as it is. Write coalesce(COLUMN, 'TEXT') in its expression or its features.");
        }
        TreeTakeover scored = TreeTakeover.of(FeedingChecks.run(adapter(model.source(), binding), binding), binding);
        Adapter own = scored.adapter();
        Adapter adapter = model.transform()
                .map(expression -> TransformedAdapter.around(own, expression, binding))
                .orElse(own);
        OutputMeaning meaning = adapter.meaning();
        boolean many = meaning.task() == Task.MULTICLASS;
        if (many && (model.threshold().isPresent() || model.positiveLabel().isPresent())) {
            throw new InvalidJobException(
                    "Cannot use a threshold or a positive label in a multiclass task. Remove it, or name one class in model.positiveClass.");
        }
        double usual = meaning.task() == Task.BINARY && !meaning.decides() ? 0.5 : Double.NaN;
        Column truth = labels == null ? null : labels.truth(model, meaning, warn);
        boolean twins = many && (ClassNames.haveTwins(meaning.classes()) || (labels != null && labels.haveTwins()));
        return new BoundModel(
                adapter,
                model.threshold().orElse(usual),
                truth,
                twins,
                model.reconcile().orElse(null),
                model.grades(),
                gradeNames(model),
                labels == null ? List.of() : labels.reads(),
                scored.scoredBy());
    }

    private static List<String> gradeNames(Model model) {
        int grades = model.grades().isEmpty() ? 0 : model.grades().size() + 1;
        if (!model.gradeNames().isEmpty() && model.gradeNames().size() != grades) {
            throw new InvalidJobException("Cannot name the grades " + Names.list(model.gradeNames()) + ": "
                    + (grades == 0
                            ? "the model has none. Give their upper edges in model.grades."
                            : "the edges in model.grades make " + grades + " grades, of which the last is open. Give "
                                    + grades + " names."));
        }
        return model.gradeNames().isEmpty() ? Lists.indexed(grades, g -> Integer.toString(g + 1)) : model.gradeNames();
    }

    private static Adapter adapter(Model.Source source, Binding binding) {
        if (source instanceof Model.Sql sql) {
            return SqlAdapter.bind(sql, binding);
        } else if (source instanceof Model.Pipeline pipeline) {
            return PipelineAdapter.bind(pipeline, binding);
        } else if (source instanceof Model.Onnx onnx) {
            requireOnnxRuntime();
            return OnnxBinding.bind(onnx, binding);
        } else if (source instanceof Model.TreeFile file) {
            return TreeFileBinding.bind(file, binding);
        } else if (source instanceof PythonModel python) {
            return PythonBinding.bind(python, binding);
        } else if (source instanceof Command command) {
            return CommandEngine.bind(command, binding);
        } else if (source instanceof Model.ScorerClass named) {
            return ScorerEngine.bind(named, binding);
        }
        return ScorerEngine.bind((Model.ScorerInstance) source, binding);
    }

    private static void requireOnnxRuntime() {
        try {
            Class.forName("ai.onnxruntime.OrtSession", false, ModelBinder.class.getClassLoader());
        } catch (ClassNotFoundException e) {
            throw new InvalidJobException(
                    "Cannot run an ONNX model: ONNX Runtime is not on the class path. Add this to spark-submit: --packages com.microsoft.onnxruntime:onnxruntime:1.29.0",
                    e);
        }
    }
}
