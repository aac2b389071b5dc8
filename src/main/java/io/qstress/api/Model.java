package io.qstress.api;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The model to audit, and how to read its output. It is scored on the executors, in batches. */
public final class Model {
    /**
     * Where a model's scores come from, as {@link #source()} tells it: one of the records here, or a {@link Command}.
     * Later versions may add kinds.
     */
    public interface Source {}

    /** A Spark SQL expression over the table's columns. */
    public record Sql(String expression) implements Source {}

    /** An ONNX file, at a path or a Hadoop URI. */
    public record Onnx(String file) implements Source {}

    /** A saved Spark ML {@code PipelineModel}, at a path or a Hadoop URI. */
    public record Pipeline(String folder) implements Source {}

    /** A {@link Scorer}, which each executor's JVM makes once from its class's name. */
    public record ScorerClass(String name) implements Source {}

    /** A {@link Scorer}, which is serialized once to each executor's JVM. */
    public record ScorerInstance(Scorer scorer) implements Source {}

    private final Source source;
    private List<String> features = List.of();
    private @Nullable Task task;
    private @Nullable String output;
    private @Nullable String positiveClass;
    private OptionalDouble threshold = OptionalDouble.empty();
    private @Nullable String label;
    private @Nullable String positiveLabel;
    private String missingText = "";

    private Model(Source source) {
        this.source = source;
    }

    /** A model that is a Spark SQL expression. A boolean one is a binary classifier, and a text one multiclass. */
    public static Model sql(String expression) {
        return new Model(new Sql(Require.text("SQL expression", expression)));
    }

    /** A model in an ONNX file that the driver can read. ONNX Runtime must be on the class path. */
    public static Model onnx(String file) {
        return new Model(new Onnx(Require.text("file name", file)));
    }

    /** A saved Spark ML {@code PipelineModel} that returns each row it is given, in order. */
    public static Model pipeline(String folder) {
        return new Model(new Pipeline(Require.text("folder name", folder)));
    }

    /** A {@link Scorer} named by its class. */
    public static Model scorerClass(String name) {
        return new Model(new ScorerClass(Require.text("class name", name)));
    }

    /** A {@link Scorer} at hand, such as a lambda. */
    public static Model scorer(Scorer scorer) {
        return new Model(new ScorerInstance(scorer));
    }

    /** A program, with the default settings of a {@link Command}. */
    public static Model command(String... words) {
        return command(Command.of(words));
    }

    /** A program, with all its settings. */
    public static Model command(Command command) {
        return new Model(command);
    }

    /** Where the scores come from. */
    public Source source() {
        return source;
    }

    /**
     * Lists the model's inputs in its order, as column names or Spark SQL expressions. Without a list, named ONNX inputs
     * find their columns, and a scorer or a command gets every column but the label, the weight and the ids. SQL models
     * and pipelines read the table itself, and take no list.
     */
    public Model features(List<String> expressions) {
        return with(copy -> copy.features = List.copyOf(expressions));
    }

    /** The listed inputs, or an empty list. */
    public List<String> features() {
        return features;
    }

    /** Says what the output means. By default a classifier is recognized as one, and anything else is a regression. */
    public Model task(Task kind) {
        return with(copy -> copy.task = kind);
    }

    /** The stated task, or empty where it is detected. */
    public Optional<Task> task() {
        return Optional.ofNullable(task);
    }

    /** Names the output of an ONNX model, or the column of a pipeline, that holds the score. */
    public Model output(String name) {
        return with(copy -> copy.output = name);
    }

    /** The named output, or empty where it is detected. */
    public Optional<String> output() {
        return Optional.ofNullable(output);
    }

    /** Names the class whose probability is a binary score. The default is the model's second class. */
    public Model positiveClass(String name) {
        return with(copy -> copy.positiveClass = name);
    }

    /** The named positive class, or empty for the model's second. */
    public Optional<String> positiveClass() {
        return Optional.ofNullable(positiveClass);
    }

    /** Makes the decision {@code score > value}. A binary task's default is 0.5, and a regression has none. */
    public Model threshold(double value) {
        Require.finite("a threshold", value);
        return with(copy -> copy.threshold = OptionalDouble.of(value));
    }

    /** The stated threshold, if any. */
    public OptionalDouble threshold() {
        return threshold;
    }

    /** Names the column of true outcomes. Metrics that use it assume that the truth does not move with the inputs. */
    public Model label(String column) {
        return with(copy -> copy.label = column);
    }

    /** The column of true outcomes, if any. */
    public Optional<String> label() {
        return Optional.ofNullable(label);
    }

    /** Gives the label's value for the positive class. Needed unless labels are 0/1, booleans or the model's classes. */
    public Model positiveLabel(String value) {
        return with(copy -> copy.positiveLabel = value);
    }

    /** The label's stated value for the positive class, if any. */
    public Optional<String> positiveLabel() {
        return Optional.ofNullable(positiveLabel);
    }

    /** Sets what an ONNX model gets for null text; the default is the empty string. A null number is always NaN. */
    public Model missingText(String text) {
        return with(copy -> copy.missingText = text);
    }

    /** What an ONNX model gets for null text. */
    public String missingText() {
        return missingText;
    }

    private Model with(Consumer<Model> change) {
        Model copy = new Model(source);
        copy.features = features;
        copy.task = task;
        copy.output = output;
        copy.positiveClass = positiveClass;
        copy.threshold = threshold;
        copy.label = label;
        copy.positiveLabel = positiveLabel;
        copy.missingText = missingText;
        change.accept(copy);
        return copy;
    }
}
