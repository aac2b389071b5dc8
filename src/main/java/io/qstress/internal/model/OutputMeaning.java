package io.qstress.internal.model;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.io.Serializable;
import java.util.List;
import java.util.Optional;

/**
 * What a model's output means.
 *
 * @param task the task
 * @param classes the model's own classes in its order, or none where it does not tell
 * @param positive the index of the class that gives the score unless the task is multiclass
 * @param kind what the score is
 * @param decides whether the model makes its own decisions, which then need no threshold
 */
public record OutputMeaning(Task task, List<String> classes, int positive, ScoreKind kind, boolean decides)
        implements Serializable {
    /** For a model that gives one number for a row. A job that speaks of a positive label means a binary task. */
    public static OutputMeaning single(Model model, Task detected) {
        if (model.positiveClass().isPresent()) {
            throw new InvalidJobException(
                    "Cannot use model.positiveClass: this model gives one score for a row, and names no classes."
                            + " Remove the key. To say which label a high score stands for, use model.positiveLabel.");
        } else if (model.outputIndex().orElse(0) > 0) {
            throw new InvalidJobException(
                    "Cannot use model.outputIndex: this model gives one score for a row. Remove the key.");
        }
        Task task = model.task().orElse(model.positiveLabel().isPresent() ? Task.BINARY : detected);
        ScoreKind kind = task == Task.MULTICLASS ? ScoreKind.CLASS : ScoreKind.NUMBER;
        return new OutputMeaning(task, List.of(), 0, kind, false);
    }

    /** For a model that chooses among two or more classes. */
    public static OutputMeaning classifier(Binding binding, List<String> classes, ScoreKind kind) {
        Model model = binding.model();
        Optional<String> chosen = model.positiveClass().or(() -> classOfPositiveLabel(binding, classes));
        Task task = model.task().orElse(classes.size() == 2 || chosen.isPresent() ? Task.BINARY : Task.MULTICLASS);
        if (task != Task.MULTICLASS && classes.size() > 2 && chosen.isEmpty()) {
            throw new InvalidJobException("Cannot take one score from a model with the classes " + Names.list(classes)
                    + ": name one in model.positiveClass, or set model.task = multiclass.");
        } else if (task == Task.MULTICLASS && model.outputIndex().isPresent()) {
            throw new InvalidJobException(
                    "Cannot use model.outputIndex in a multiclass task, whose score is the predicted class's."
                            + " Remove it, or name one class in model.positiveClass.");
        }
        int positive = chosen.map(name -> classes.indexOf(ClassNames.find("the model's class", name, classes)))
                .orElse(1);
        return new OutputMeaning(task, classes, positive, kind, true);
    }

    /** The model's own class that the positive label names, unless the job turns the score itself. */
    private static Optional<String> classOfPositiveLabel(Binding binding, List<String> classes) {
        Model model = binding.model();
        Labels labels = binding.labels();
        Optional<String> own = model.positiveLabel()
                .flatMap(label -> ClassNames.match(label, classes).or(() -> Names.match(label, classes)))
                // The labels 0 and 1 share a number with the classes 1 and 2, and mean another thing by it.
                .filter(name -> labels == null || !name.strip().matches("-?[\\d.]+") || labels.areAmong(classes))
                .filter(name -> model.outputIndex().stream().allMatch(index -> index == classes.indexOf(name)));
        if (model.transform().isEmpty() || classes.size() > 2) {
            return own;
        }
        own.filter(name -> classes.indexOf(name) == 0 && model.outputIndex().isEmpty())
                .ifPresent(name -> binding.warn("model.positiveLabel is the model's class " + Names.excerpt(name)
                        + ", but the qstress_score that model.transform reads is about "
                        + Names.excerpt(classes.get(1)) + ". Say which you mean in model.positiveClass."));
        return Optional.empty();
    }

    /** The column of a wide output that a job asks for. */
    public static int column(Model model, int width, String output) {
        if (model.outputIndex().isEmpty()) {
            String orTask = " If the columns are classes, set model.task to binary or multiclass instead.";
            throw new InvalidJobException("Cannot tell which of the " + width + " columns of " + output
                    + " is the score: give its number, from 0 to " + (width - 1) + ", in model.outputIndex."
                    + (model.task().isEmpty() ? orTask : ""));
        }
        int index = model.outputIndex().getAsInt();
        if (index >= width) {
            throw new InvalidJobException("Cannot use model.outputIndex = " + index + ": " + output + " has " + width
                    + (width == 1 ? " column" : " columns") + ", numbered from 0.");
        }
        return index;
    }

    /** The column of a classifier's output that is the score, or -1 for that of the predicted class. */
    public int columnOfClass(Model model) {
        return task == Task.MULTICLASS
                ? -1
                : model.outputIndex().isPresent() ? column(model, classes.size(), "the model's output") : positive;
    }

    /** Class names for a model that only numbers them. */
    public static List<String> numbered(int count) {
        return Lists.indexed(count, Integer::toString);
    }

    /** The class that a binary score is about. Empty where the model names none, or the job may turn the score. */
    public Optional<String> positiveClass(Model model) {
        boolean plain = model.outputIndex().isEmpty() && model.transform().isEmpty();
        return task == Task.BINARY && !classes.isEmpty() && plain
                ? Optional.of(classes.get(positive))
                : Optional.empty();
    }

    public OutputMeaning as(ScoreKind other) {
        return new OutputMeaning(task, classes, positive, other, decides);
    }

    /** This meaning for a model that gives one number, and itself takes it as positive above a half. */
    public OutputMeaning deciding(ScoreKind other) {
        return task == Task.MULTICLASS ? this : new OutputMeaning(task, classes, positive, other, true);
    }

    /** The place of the greatest of some scores. A NaN is chosen, so that it shows. */
    public static int best(double[] scores, int from, int count) {
        int best = 0;
        for (int k = 1; k < count; k++) {
            if (Double.compare(scores[from + k], scores[from + best]) > 0) {
                best = k;
            }
        }
        return best;
    }
}
