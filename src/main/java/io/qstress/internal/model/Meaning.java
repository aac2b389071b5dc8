package io.qstress.internal.model;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.text.Names;
import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;

/**
 * What a model's output means.
 *
 * @param task the task
 * @param classes the model's own classes in its order, or none where it does not tell
 * @param positive the index of the class, or of the output's column, that gives the score unless the task is multiclass
 */
public record Meaning(Task task, List<String> classes, int positive) implements Serializable {
    /** For a model that gives one number for a row. A job that speaks of a positive label means a binary task. */
    static Meaning single(Model model, Task detected) {
        if (model.positiveClass().isPresent()) {
            throw new InvalidJobException(
                    "Cannot use model.positiveClass: this model gives one score for a row, and names no classes."
                            + " Remove the key. To say which label a high score stands for, use model.positiveLabel.");
        }
        return new Meaning(
                model.task().orElse(model.positiveLabel().isPresent() ? Task.BINARY : detected), List.of(), 0);
    }

    /** For a model with two or more classes. */
    static Meaning classifier(Model model, List<String> classes) {
        Task task = model.task()
                .orElse(classes.size() == 2 || model.positiveClass().isPresent() ? Task.BINARY : Task.MULTICLASS);
        if (task != Task.MULTICLASS
                && classes.size() > 2
                && model.positiveClass().isEmpty()) {
            throw new InvalidJobException("Cannot take one score from a model with the classes " + Names.list(classes)
                    + ": name one in model.positiveClass, or set model.task = multiclass.");
        }
        int positive = model.positiveClass()
                .map(name -> classes.indexOf(Names.find("the model's class", Labels.canonical(name, classes), classes)))
                .orElse(1);
        return new Meaning(task, classes, positive);
    }

    /** Class names for a model that only numbers them. */
    static List<String> numbered(int count) {
        return IntStream.range(0, count).mapToObj(Integer::toString).toList();
    }

    /** Which of a row's probabilities is its score. They start at {@code from}. A NaN is chosen, so that it shows. */
    int choose(double[] probabilities, int from) {
        if (task != Task.MULTICLASS) {
            return positive;
        }
        int best = 0;
        for (int k = 1; k < classes.size(); k++) {
            if (Double.compare(probabilities[from + k], probabilities[from + best]) > 0) {
                best = k;
            }
        }
        return best;
    }
}
