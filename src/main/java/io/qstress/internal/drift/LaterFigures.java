package io.qstress.internal.drift;

import io.qstress.internal.compare.Comparison;
import io.qstress.internal.compare.LaterTable;
import io.qstress.internal.compare.StrangeRows;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Rewrite;
import java.util.List;
import java.util.function.Consumer;

/**
 * Measures the later table's own metrics. One that it cannot give is NaN.
 *
 * @param earlier each model's sums of the input
 */
record LaterFigures(CheckedDrift drift, Comparison.Sized later, List<Measurement> earlier, Consumer<String> warn) {
    private static final String UNSCORED = "unscored";

    /** A user's metric of the label may take a row without one for a good outcome. It can bear so small a rise in the share of such rows. */
    private static final double FEW_UNLABELLED = 0.01;

    /** @param refusesGaps whether the model could score the table only without the rows that lack a value where the input never does */
    record Found(MetricReading.Read read, boolean refusesGaps) {}

    /** Takes one pass. If the model fails on the table, it is tried without the rows that hold what the input never does. */
    Found measure() {
        try {
            return new Found(read(score(later.table(), later.rows()), later.rows()), false);
        } catch (Exception failure) { // Spark throws its checked exception without declaring it.
            DriftJob job = drift.job();
            List<Field> inputs = Lists.flatMap(job.models(), BoundModel::reads).stream()
                    .distinct()
                    .toList();
            for (StrangeRows strange : StrangeRows.find(job.table(), later.table(), inputs, job.categorical())) {
                try {
                    return without(strange, failure);
                } catch (Exception again) {
                    failure.addSuppressed(again);
                }
            }
            return LaterTable.within(() -> {
                throw failure;
            });
        }
    }

    private Found without(StrangeRows strange, Exception failure) {
        Table rest = strange.leftOutOf(later.table());
        long rows = rest.count();
        List<Measurement> sums = score(rest, rows);
        MetricReading.Read read = read(sums, rows);
        Lists.filter(drift.all(), metric -> metric.metric().name().equals(UNSCORED))
                .forEach(metric -> read.values()
                        .merge(
                                metric.name(),
                                later.weight() - sums.get(metric.model()).weight(),
                                Double::sum));
        warn.accept(
                "The model cannot score it whole, so its figures leave out the " + Numbers.count(later.rows() - rows)
                        + " rows (" + Numbers.percent(1 - (double) rows / later.rows()) + ") that have "
                        + strange.what() + ". They count as unscored. The failure was: " + Failures.reason(failure));
        return new Found(read, strange.gaps());
    }

    private MetricReading reading() {
        return new MetricReading(drift.all(), drift.job().models());
    }

    private List<Measurement> score(Table table, long rows) {
        SolvedStresses untouched = SolvedStresses.trial(Rewrite.none(table), rows);
        Scoring scoring = Scoring.of(drift.job().models(), drift.job().own(), untouched.rewrite())
                .suitedTo(rows);
        return Stages.run(
                        table.spark(),
                        "Scoring the later table",
                        () -> new MeasuringPass(untouched, scoring, reading().requests(), List.of()).run(untouched))
                .models();
    }

    private MetricReading.Read read(List<Measurement> sums, long rows) {
        MetricReading.Read read = reading().read(sums, 0);
        for (TableMetric metric : drift.all()) {
            if (rows == 0
                    || lacksColumn(metric)
                    || lacksLabels(metric, sums.get(metric.model()))
                    || isUnknownClass(metric, sums)) {
                read.values().put(metric.name(), Double.NaN);
            }
        }
        double unscored = read.values().getOrDefault(UNSCORED, 0.0);
        if (unscored > 0) {
            warn.accept("The model gives no score to " + Numbers.brief(unscored)
                    + " of its rows, which are left out of its other metrics.");
        }
        if (sums.get(0).anyLabelled() && sums.get(0).unlabelled() > 0) {
            warn.accept(
                    Numbers.brief(sums.get(0).unlabelled())
                            + " scored rows have no label, and are left out of the built-in metrics that need one."
                            + " If the rows that have one are not typical, that difference is part of what is left unexplained.");
        }
        return read;
    }

    private boolean lacksColumn(TableMetric metric) {
        String column = drift.lacking().get(metric);
        if (column != null && !metric.needsLabel()) {
            warn.accept("It has no column " + column + ", so it has no " + metric.name() + ".");
        }
        return column != null;
    }

    private boolean lacksLabels(TableMetric metric, Measurement sums) {
        Measurement input = earlier.get(metric.model());
        if (!metric.needsLabel() || !sums.anyLabelled()) {
            return metric.needsLabel();
        }
        boolean many = metric.isOwn()
                && sums.unlabelled() / sums.weight() > input.unlabelled() / input.weight() + FEW_UNLABELLED;
        if (many) {
            warn.accept("It has no " + metric.name() + ", which reads the label, since "
                    + Numbers.percent(sums.unlabelled() / sums.weight())
                    + " of its rows have none yet. To measure the others, pick them with drift.where.");
        }
        return many;
    }

    /** A class that only a gate names, and that is never predicted, may be misspelt. A rate of 0 would let that gate hold. */
    private boolean isUnknownClass(TableMetric metric, List<Measurement> sums) {
        return metric.metric().name().equals(Metrics.CLASS_RATES)
                && !drift.explained().contains(metric)
                && drift.job().models().get(metric.model()).meaning().classes().isEmpty()
                && !sums.get(metric.model())
                        .classes()
                        .contains(metric.path().get(metric.path().size() - 1));
    }
}
