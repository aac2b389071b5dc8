package io.qstress.internal.search.weights;

import io.qstress.internal.metric.RowGains;
import io.qstress.internal.search.SearchRows;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Stream;

/** What some weights that were found, and measured on all rows, do on rows that the search did not see. */
record UnseenRows(Mix mix, SearchRows rows, ScoredSample sample) {
    private static final int FOLDS = 5;

    /** From the metric on all rows to the metric on those rows. */
    DoubleUnaryOperator figure() {
        return mix.size() == 0 ? value -> value : rows.isWhole() ? crossFitted() : beyondSample();
    }

    /** Each fifth of the rows gets the factors that a search of the other four fifths finds at the same size. */
    private DoubleUnaryOperator crossFitted() {
        int[] counts = Stream.of(mix.logs()).mapToInt(own -> own.length).toArray();
        int sign = rows.objective().sign();
        double size = mix.size();
        double mean = sample.inTask("Trying the search on rows that it has not seen", own -> {
            double[] unseen = new double[own.size()];
            for (int fold = 0; fold < FOLDS; fold++) {
                int held = fold;
                double[] seen = Numbers.array(own.size(), i -> i % FOLDS == held ? 0 : own.weights[i]);
                double[] logs = own.logs(
                        Double.isNaN(own.mean(seen)) ? new double[0][] : CellClimb.best(own, seen, counts, sign, size));
                double scale = Arrays.stream(seen).sum() / Numbers.sum(seen.length, i -> seen[i] * Math.exp(logs[i]));
                for (int i = fold; i < unseen.length; i += FOLDS) {
                    unseen[i] = own.weights[i] * Math.exp(logs[i]) * scale;
                }
            }
            return own.mean(unseen);
        });
        double figure =
                rows.objective().gains().figure(mean, mix.weights().sums().given());
        return unused -> figure;
    }

    /** The metric on all rows mixes that on the searched rows with that on the others, in proportion to their new weights. */
    private DoubleUnaryOperator beyondSample() {
        double[][] logs = mix.logs();
        double logMean = mix.weights().tilt().logMean;
        double[] seen = sample.inTask("Setting the searched rows aside", own -> {
            double[] ofRows = own.logs(logs);
            double[] weights = Numbers.array(own.size(), i -> own.weights[i] * Math.exp(ofRows[i] - logMean));
            return new double[] {own.mean(weights), Arrays.stream(weights).sum()};
        });
        RowGains metric = rows.objective().gains();
        double total = mix.weights().sums().given();
        double share = seen[1] / total;
        return value -> share < 1
                ? metric.figure((metric.meanGain(value, total) - share * seen[0]) / (1 - share), total)
                : Double.NaN;
    }
}
