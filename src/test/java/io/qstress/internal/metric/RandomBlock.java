package io.qstress.internal.metric;

import io.qstress.api.Task;
import io.qstress.internal.block.Images;
import io.qstress.internal.block.Vector;
import io.qstress.internal.model.ScoreKind;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleSupplier;

/** Blocks of drawn rows, turned to their one moved variant, with two metrics of the user's. */
final class RandomBlock {
    static final ModelTask BINARY =
            new ModelTask(Task.BINARY, ScoreKind.PROBABILITY, true, 0.5, true, false, List.of());
    static final ModelTask REGRESSION =
            new ModelTask(Task.REGRESSION, ScoreKind.NUMBER, true, 0.5, true, false, List.of());
    static final ModelTask MULTICLASS =
            new ModelTask(Task.MULTICLASS, ScoreKind.PROBABILITY, false, Double.NaN, true, false, List.of());

    private RandomBlock() {}

    /** Blocks with as many rows have the same labels, of which a tenth are missing. */
    static ScoredVariant of(ModelTask task, double[] weights, DoubleSupplier scores) {
        Random labels = new Random(weights.length);
        int size = weights.length;
        double[][] drawn = new double[2][size];
        double[][][] own = new double[2][2][size];
        Vector truths = new Vector(task.type() == Task.MULTICLASS ? Vector.Kind.OBJECT : Vector.Kind.DOUBLE, size);
        for (int i = 0; i < size; i++) {
            drawn[0][i] = scores.getAsDouble();
            drawn[1][i] = scores.getAsDouble();
            Object label =
                    task.type() == Task.MULTICLASS ? grade(labels.nextDouble()) : (Object) (double) labels.nextInt(2);
            truths.set(i, labels.nextInt(10) == 0 ? null : label);
            own[0][1][i] = 3 * drawn[1][i];
            own[1][1][i] = drawn[1][i] > 0.4 ? drawn[1][i] : Double.NaN;
        }
        Images classes = Blocks.images(drawn).map(image -> {
            Vector grades = new Vector(Vector.Kind.OBJECT, size);
            Arrays.setAll(grades.objects, i -> grade(image.numbers[i]));
            return grades;
        });
        return Blocks.of(task, drawn, classes, weights, truths, own);
    }

    private static String grade(double score) {
        return "grade " + (int) (3 * score);
    }
}
