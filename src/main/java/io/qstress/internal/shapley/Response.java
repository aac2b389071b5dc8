package io.qstress.internal.shapley;

import io.qstress.api.Task;
import io.qstress.internal.scoring.ScoredRow;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Row;

/** The output Y whose variance is shared: the score, the decision, or a class taken as one-hot. */
final class Response {
    private final Task task;

    private final Map<String, Double> codes = new HashMap<>();

    Response(Task task) {
        this.task = task;
    }

    /** Reads Y under each variant from a scored row: NaN where it is unscored, and a code for a class. */
    void read(Row row, double[] outputs) {
        byte[] packed = ScoredRow.packed(row);
        List<String> classes = ScoredRow.classes(row);
        for (int v = 0; v < outputs.length; v++) {
            outputs[v] = ScoredRow.score(packed, v);
            if (task != Task.REGRESSION && !Double.isNaN(outputs[v])) {
                outputs[v] = task == Task.BINARY
                        ? (ScoredRow.positive(packed, v) ? 1 : 0)
                        : codes.computeIfAbsent(classes.get(v), unused -> (double) codes.size());
            }
        }
    }

    /**
     * Replaces each of the first {@code size} outputs by its term of their variance, with divisor {@code size − 1}, and
     * returns that variance. Equal outputs give exactly 0.
     */
    static double variance(double[] outputs, int size, boolean oneHot) {
        double variance = 0;
        if (oneHot) {
            double[] shares =
                    new double[1 + (int) Arrays.stream(outputs, 0, size).max().orElse(0)];
            for (int i = 0; i < size; i++) {
                shares[(int) outputs[i]]++;
            }
            double squares = 0;
            for (int code = 0; code < shares.length; code++) {
                shares[code] /= size;
                squares += shares[code] * shares[code];
            }
            for (int i = 0; i < size; i++) {
                outputs[i] = (1 - 2 * shares[(int) outputs[i]] + squares) / (size - 1);
                variance += outputs[i];
            }
            return variance;
        }
        double first = outputs[0];
        double sum = 0;
        for (int i = 0; i < size; i++) {
            sum += outputs[i] - first;
        }
        for (int i = 0; i < size; i++) {
            double deviation = outputs[i] - first - sum / size;
            outputs[i] = deviation * deviation / (size - 1);
            variance += outputs[i];
        }
        return variance;
    }
}
