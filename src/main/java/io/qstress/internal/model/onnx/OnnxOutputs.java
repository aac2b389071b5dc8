package io.qstress.internal.model.onnx;

import static java.util.Objects.requireNonNull;

import ai.onnxruntime.NodeInfo;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.TensorInfo;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.ScoreKind;
import io.qstress.internal.onnx.OnnxGraph;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Which outputs of an ONNX model are its score and its decision, and how to read them.
 *
 * @param score the output of numbers, if there is one
 * @param label the output of decisions, if there is one
 */
record OnnxOutputs(
        OnnxGraph graph, @Nullable String score, @Nullable String label, String file) {
    /** @param labelled whether the label output is the decision */
    record Understood(OutputMeaning meaning, ScoreReading reading, boolean labelled) {}

    /** The score is the named output; else the only one; else the only one that holds no labels. */
    static OnnxOutputs choose(Map<String, NodeInfo> outputs, OnnxGraph graph, String file, Model model) {
        List<String> labels = Lists.filter(outputs.keySet(), name -> holdsLabels(requireNonNull(outputs.get(name))));
        List<String> scores = Lists.filter(outputs.keySet(), name -> !labels.contains(name));
        // A constant output lists the classes. Others may hold a tree's paths or leaves.
        List<String> computed =
                Lists.filter(labels, name -> !graph.operator(name).isEmpty());
        List<String> classed =
                Lists.filter(computed, name -> !graph.classes(name).isEmpty());
        List<String> decisions = classed.isEmpty() ? computed : classed;
        List<String> candidates = !scores.isEmpty() ? scores : decisions.isEmpty() ? labels : decisions;
        if (model.output().isEmpty() && candidates.size() != 1) {
            throw new InvalidJobException("Cannot tell which output of " + file + " is the score: name one of "
                    + Names.list(outputs.keySet()) + " in model.output.");
        }
        String chosen = model.output()
                .map(name -> Names.find("the model's output", name, outputs.keySet()))
                .orElseGet(() -> candidates.get(0));
        if (!graph.operator(chosen).equals("ZipMap")) {
            OnnxInputs.tensor(requireNonNull(outputs.get(chosen)), file);
        }
        boolean words = labels.contains(chosen)
                && OnnxInputs.tensor(requireNonNull(outputs.get(chosen)), file).type == OnnxJavaType.STRING;
        if (words || classed.contains(chosen)) {
            return new OnnxOutputs(graph, null, chosen, file);
        }
        boolean decided = decisions.size() == 1 && !labels.contains(chosen);
        return new OnnxOutputs(graph, chosen, decided ? decisions.get(0) : null, file);
    }

    private static boolean holdsLabels(NodeInfo output) {
        return output.getInfo() instanceof TensorInfo tensor
                && OnnxCall.TYPES.contains(tensor.type)
                && tensor.type != OnnxJavaType.FLOAT
                && tensor.type != OnnxJavaType.DOUBLE
                && OnnxInputs.width(tensor) <= 1;
    }

    /** The tensor that holds the scores. */
    @Nullable
    String scoreTensor() {
        return score == null ? null : graph.tensorOf(score);
    }

    Understood understand(OnnxTrial trial, Binding binding) {
        Model model = binding.model();
        if (label == null) {
            return unlabelled(trial, binding);
        }
        List<String> stated =
                graph.classes(label).isEmpty() && score != null ? graph.classes(score) : graph.classes(label);
        boolean named = stated.size() > 1 && stated.containsAll(trial.labels());
        if (score == null) {
            OutputMeaning meaning = named
                    ? OutputMeaning.classifier(binding, stated, ScoreKind.CLASS)
                    : OutputMeaning.single(model.task(Task.MULTICLASS), Task.MULTICLASS);
            return new Understood(meaning, ScoreReading.CLASS_ONLY, true);
        }
        List<List<String>> usual = List.of(OutputMeaning.numbered(Math.max(2, trial.width())), List.of("-1", "1"));
        List<String> classes = named
                ? stated
                : Lists.first(usual, own -> own.containsAll(trial.labels())).orElse(List.of());
        boolean pairwise = classes.size() > 2 && graph.isPairwise(requireNonNull(scoreTensor()));
        ScoreReading reading = classes.isEmpty() || pairwise
                ? ScoreReading.CLASS_ONLY
                : ScoreReading.infer(trial.seen(classes), classes.size(), trial.width(), graph.squashes());
        boolean negated = trial.width() == 1
                && !reading.terms().isEmpty()
                && !reading.terms().get(1).equals(ScoreReading.Term.column(0));
        if (reading.kind() == ScoreKind.CLASS
                ? !pairwise && (!named || model.output().isPresent())
                : negated && model.output().isPresent()) {
            // The two outputs are about different things, or the job asks for one that is about the first class.
            return unlabelled(new OnnxTrial(trial.scores(), List.of()), binding);
        } else if (model.outputIndex().isPresent()) {
            reading = ScoreReading.column(ScoreKind.NUMBER, OutputMeaning.column(model, trial.width(), shown()));
        } else if (reading.kind() == ScoreKind.CLASS) {
            binding.warn("The columns of " + shown()
                    + (pairwise ? " set pairs of classes against each other" : " do not bear its labels out")
                    + ", so the score is the decision alone. "
                    + (pairwise
                            ? "For a margin of each class, fit it with decision_function_shape = 'ovr'."
                            : "To audit one column, give model.outputIndex."));
        }
        return new Understood(OutputMeaning.classifier(binding, classes, reading.kind()), reading, true);
    }

    private Understood unlabelled(OnnxTrial trial, Binding binding) {
        Model model = binding.model();
        String output = requireNonNull(score);
        String operator = graph.operator(output);
        int width = trial.width();
        if (width > 1
                && graph.isPairwise(graph.tensorOf(output))
                && model.outputIndex().isEmpty()) {
            throw new InvalidJobException("Cannot tell the classes from " + shown()
                    + ", which holds a support vector machine's margins. Export the model with its label output.");
        }
        boolean named = graph.classes(output).size() == width;
        boolean classes =
                named || operator.matches("(Log)?Softmax") || model.task().orElse(Task.REGRESSION) != Task.REGRESSION;
        if (width > 1
                && model.outputIndex().isEmpty()
                && (model.positiveClass().isPresent()
                        || (classes && (named || model.task().orElse(Task.BINARY) != Task.REGRESSION)))) {
            List<String> names = named ? graph.classes(output) : OutputMeaning.numbered(width);
            ScoreReading reading = model.task().orElse(Task.BINARY) == Task.REGRESSION
                    ? new ScoreReading(ScoreKind.NUMBER, ScoreReading.Term.columns(width))
                    : ScoreReading.infer(trial.seen(names), width, width, operator.matches("Sigmoid|Softmax"));
            return new Understood(OutputMeaning.classifier(binding, names, reading.kind()), reading, false);
        }
        int column = width == 1 && model.outputIndex().isEmpty() ? 0 : OutputMeaning.column(model, width, shown());
        boolean probability = operator.equals("Sigmoid") && width == 1;
        Task other = operator.matches("ArgMax|ArgMin") ? Task.MULTICLASS : Task.REGRESSION;
        OutputMeaning meaning =
                OutputMeaning.single(model.outputIndex(0), operator.equals("Sigmoid") ? Task.BINARY : other);
        ScoreReading reading = ScoreReading.column(meaning.kind(), column);
        return new Understood(probability ? meaning.deciding(ScoreKind.PROBABILITY) : meaning, reading, false);
    }

    private String shown() {
        return "\"" + score + "\" in " + file;
    }
}
