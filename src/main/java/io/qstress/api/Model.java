package io.qstress.api;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The model to audit, and how to read its output. It is scored on the executors, in batches. */
public final class Model {
    /**
     * Where a model's scores come from, as {@link #source()} tells it: one of the records here, a {@link Command} or a
     * {@link PythonModel}.
     * Later versions may add kinds.
     */
    public interface Source {}

    /** A Spark SQL expression over the table's columns. */
    public record Sql(String expression) implements Source {}

    /** An ONNX file, at a path or a Hadoop URI. */
    public record Onnx(String file) implements Source {}

    /** LightGBM's or XGBoost's own file, at a path or a Hadoop URI. */
    public record TreeFile(String file) implements Source {}

    /** A saved Spark ML {@code PipelineModel}, at a path or a Hadoop URI. */
    public record Pipeline(String folder) implements Source {}

    /** A {@link Scorer}, which each executor's JVM makes once from its class's name. */
    public record ScorerClass(String name) implements Source {}

    /** A {@link Scorer}, which is serialized once to each executor's JVM. */
    public record ScorerInstance(Scorer scorer) implements Source {}

    /**
     * Scores that the baseline must reproduce.
     *
     * @param column the column that holds them; or the classes, if it is text and the task is multiclass
     * @param within the largest absolute difference that is allowed
     */
    public record Reconcile(String column, double within) {
        /** Refuses an empty name, and a tolerance that is negative or not finite. */
        public Reconcile {
            Require.text("column name", column);
            Require.that(
                    Require.finite("a tolerance", within) >= 0,
                    "Cannot reconcile to within %s: give 0 or more.",
                    within);
        }
    }

    private static final int MOST_GRADES = 30;
    private static final int LONGEST_NAME = 200;

    private final Source source;
    private @Nullable String name;
    private List<String> features = List.of();
    private @Nullable Task task;
    private @Nullable String output;
    private @Nullable String positiveClass;
    private OptionalDouble threshold = OptionalDouble.empty();
    private @Nullable String label;
    private @Nullable String positiveLabel;
    private String missingText = "";
    private OptionalInt outputIndex = OptionalInt.empty();
    private @Nullable String transform;
    private @Nullable String offset;
    private @Nullable Reconcile reconcile;
    private List<Double> grades = List.of();
    private boolean walkTrees = true;
    private List<String> gradeNames = List.of();
    private @Nullable Favourable favourable;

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

    /** A model in the file that LightGBM's or XGBoost's {@code save_model} wrote, which the driver can read. It needs no Python. */
    public static Model trees(String file) {
        return new Model(new TreeFile(Require.text("file name", file)));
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

    /** A model in Python, with the default settings of a {@link PythonModel}. */
    public static Model python(String source) {
        return python(PythonModel.of(source));
    }

    /** A model in Python, with all its settings. */
    public static Model python(PythonModel model) {
        return new Model(model);
    }

    /** Where the scores come from. */
    public Source source() {
        return source;
    }

    /**
     * Lists the model's inputs in its order, as column names or Spark SQL expressions. Without a list, an ONNX or Python model finds the columns that it names. Otherwise a model gets every column but the label's, the reconciled one, the
     * weight, the ids and pandas' index. SQL models and pipelines read the table itself, and take no list.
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

    /** Names the output of an ONNX model, the column of a pipeline, or the method of a Python estimator, that holds the score. */
    public Model output(String name) {
        return with(copy -> copy.output = name);
    }

    /** The named output, or empty where it is detected. */
    public Optional<String> output() {
        return Optional.ofNullable(output);
    }

    /** Chooses, from 0, the column that is the score where the output has several. */
    public Model outputIndex(int column) {
        return with(copy -> copy.outputIndex =
                OptionalInt.of(Require.between("the output's column", column, 0, Integer.MAX_VALUE)));
    }

    /** The chosen column of the output, if any. */
    public OptionalInt outputIndex() {
        return outputIndex;
    }

    /**
     * Makes the score a Spark SQL expression of the model's output, {@code qstress_score}, and of the moved row. A
     * threshold applies to the result. A model's own decisions stay as they are.
     */
    public Model transform(String expression) {
        return with(copy -> copy.transform = Require.text("SQL expression", expression));
    }

    /** The expression that turns the output into the score, if any. */
    public Optional<String> transform() {
        return Optional.ofNullable(transform);
    }

    /**
     * Adds a column or a Spark SQL expression of the moved row to the model's margin, as {@code base_margin}, {@code
     * init_score}, a baseline or a GLM's offset was in fitting. An exposure is {@code ln(years)}. Only a file of {@link #trees}, or a Python model of
     * XGBoost, LightGBM, CatBoost or statsmodels takes one.
     */
    public Model offset(String expression) {
        return with(copy -> copy.offset = Require.text("SQL expression", expression));
    }

    /** The column or expression that is added to the margin, if any. */
    public Optional<String> offset() {
        return Optional.ofNullable(offset);
    }

    /**
     * Refuses the run unless the baseline reproduces a column of stored scores, such as production's. That catches any
     * fault in how the model is fed or read. Rows in which the column is null are passed over.
     */
    public Model reconcile(String column, double within) {
        return with(copy -> copy.reconcile = new Reconcile(column, within));
    }

    /** The scores that the baseline must reproduce, if any. */
    public Optional<Reconcile> reconcile() {
        return Optional.ofNullable(reconcile);
    }

    /** Names the class whose probability or margin is a binary score. The default is the model's second class. */
    public Model positiveClass(String name) {
        return with(copy -> copy.positiveClass = name);
    }

    /** The named positive class, or empty for the model's second. */
    public Optional<String> positiveClass() {
        return Optional.ofNullable(positiveClass);
    }

    /**
     * Makes the decision {@code score > value}. By default a classifier decides as its own {@code predict} does, a binary
     * task on a bare number cuts at 0.5, and a regression has no decisions.
     */
    public Model threshold(double value) {
        Require.finite("a threshold", value);
        return with(copy -> copy.threshold = OptionalDouble.of(value));
    }

    /** The stated threshold, if any. */
    public OptionalDouble threshold() {
        return threshold;
    }

    /**
     * Gives the true outcomes, as a column's name or a Spark SQL expression of the untouched row. Metrics that use them
     * assume that the truth does not move with the inputs.
     */
    public Model label(String column) {
        return with(copy -> copy.label = column);
    }

    /** The column or expression of true outcomes, if any. */
    public Optional<String> label() {
        return Optional.ofNullable(label);
    }

    /**
     * Gives the label's value for the positive class. Needed unless labels are 0/1, booleans or the model's classes. If it
     * is one of the model's own classes, it also stands for {@link #positiveClass(String)}.
     */
    public Model positiveLabel(String value) {
        return with(copy -> copy.positiveLabel = value);
    }

    /** The label's stated value for the positive class, if any. */
    public Optional<String> positiveLabel() {
        return Optional.ofNullable(positiveLabel);
    }

    /**
     * Sets what an ONNX, Python or tree model, or a pipeline's indexer, gets for null text. The default, the empty string, leaves it to
     * what the model knows as missing. A SQL model and a {@link Scorer} get null, and a command an empty cell, whatever
     * this says. For ONNX a null number is always NaN.
     */
    public Model missingText(String text) {
        return with(copy -> copy.missingText = text);
    }

    /** What was set for null text, or the empty string. */
    public String missingText() {
        return missingText;
    }

    /**
     * Sorts the scores into rating grades, by the rising upper edges of up to 30 of them. A grade includes its edge, and one more
     * grade takes all scores above the last.
     */
    public Model grades(double... edges) {
        Require.between("the number of grades' edges", edges.length, 1, MOST_GRADES);
        List<Double> rising = Require.rising("the grades' edges", edges);
        return with(copy -> copy.grades = rising);
    }

    /** The grades' upper edges, or an empty list. */
    public List<Double> grades() {
        return grades;
    }

    /** Names the model in the report and the results, in up to 200 characters. The default is the name of its file or its class. */
    public Model name(String text) {
        return with(copy -> copy.name = Require.shortText("name of a model", text, LONGEST_NAME));
    }

    /** The name, if one was given. */
    public Optional<String> name() {
        return Optional.ofNullable(name);
    }

    /** Names the {@link #grades}, from the lowest scores up. There is one name more than there are edges. By default the grades are numbered from 1. */
    public Model gradeNames(List<String> names) {
        names.forEach(name -> Require.text("name of a grade", name));
        Require.that(
                Set.copyOf(names).size() == names.size(),
                "Cannot name the grades %s: give each a name of its own.",
                names);
        return with(copy -> copy.gradeNames = List.copyOf(names));
    }

    /** The grades' names, or an empty list. */
    public List<String> gradeNames() {
        return gradeNames;
    }

    /** Says which decision a person wants, for {@link Fairness}. The default is the positive one. */
    public Model favourable(Favourable decision) {
        return with(copy -> copy.favourable = decision);
    }

    /** The stated favourable decision, if any. */
    public Optional<Favourable> favourable() {
        return Optional.ofNullable(favourable);
    }

    /**
     * Says whether qstress may walk the model's trees itself, which is many times faster. By default it does, once they have given the scores of
     * the model's own library on some trial rows. False leaves all scoring to that library.
     */
    public Model walkTrees(boolean allowed) {
        return with(copy -> copy.walkTrees = allowed);
    }

    /** Whether qstress may walk the model's trees itself. */
    public boolean walkTrees() {
        return walkTrees;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Model that && parts().equals(that.parts());
    }

    @Override
    public int hashCode() {
        return parts().hashCode();
    }

    private List<Object> parts() {
        return List.of(
                source,
                name(),
                features,
                task(),
                output(),
                positiveClass(),
                threshold,
                label(),
                positiveLabel(),
                missingText,
                outputIndex,
                transform(),
                offset(),
                reconcile(),
                grades,
                walkTrees,
                gradeNames,
                favourable());
    }

    private Model with(Consumer<Model> change) {
        Model copy = new Model(source);
        copy.name = name;
        copy.features = features;
        copy.task = task;
        copy.output = output;
        copy.positiveClass = positiveClass;
        copy.threshold = threshold;
        copy.label = label;
        copy.positiveLabel = positiveLabel;
        copy.missingText = missingText;
        copy.outputIndex = outputIndex;
        copy.transform = transform;
        copy.offset = offset;
        copy.reconcile = reconcile;
        copy.grades = grades;
        copy.walkTrees = walkTrees;
        copy.gradeNames = gradeNames;
        copy.favourable = favourable;
        change.accept(copy);
        return copy;
    }
}
