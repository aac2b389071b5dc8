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
 * The later table's own metrics. One that it cannot give is NaN.
 *
 * @param refusesGaps whether the model could score the table only without the rows that lack a value where the input never does
 */
record LaterFigures(MetricReading.Read read, boolean refusesGaps) {
    /** Takes one pass. If the model fails on the table, it is tried without the rows that hold what the input never does. */
    static LaterFigures measure(CheckedDrift drift, Comparison.Sized later, Consumer<String> warnings) {
        Consumer<String> warn = LaterTable.about(warnings);
        try {
            return new LaterFigures(measure(drift, later.table(), later.rows(), warn), false);
        } catch (Exception failure) {
            // Spark throws its checked exception without declaring it.
            DriftJob job = drift.job();
            List<Field> inputs = Lists.flatMap(job.models(), BoundModel::reads).stream()
                    .distinct()
                    .toList();
            for (StrangeRows strange : StrangeRows.find(job.table(), later.table(), inputs, job.categorical())) {
                Table rest = strange.leftOutOf(later.table());
                long rows = rest.count();
                try {
                    LaterFigures found = new LaterFigures(measure(drift, rest, rows, warn), strange.gaps());
                    warn.accept("The model cannot score it whole, so its figures leave out the "
                            + Numbers.count(later.rows() - rows) + " rows ("
                            + Numbers.percent(1 - (double) rows / later.rows()) + ") that have " + strange.what()
                            + ". The failure was: " + Failures.reason(failure));
                    return found;
                } catch (Exception again) {
                    failure.addSuppressed(again);
                }
            }
            return LaterTable.within(() -> {
                throw failure;
            });
        }
    }

    private static MetricReading.Read measure(CheckedDrift drift, Table table, long rows, Consumer<String> warn) {
        DriftJob job = drift.job();
        MetricReading reading = new MetricReading(drift.all(), job.models());
        SolvedStresses untouched = SolvedStresses.trial(Rewrite.none(table), rows);
        Scoring scoring =
                Scoring.of(job.models(), job.own(), untouched.rewrite()).suitedTo(rows);
        List<Measurement> sums = Stages.run(
                        table.spark(),
                        "Scoring the later table",
                        () -> new MeasuringPass(untouched, scoring, reading.requests(), List.of()).run(untouched))
                .models();
        MetricReading.Read read = reading.read(sums, 0);
        for (TableMetric metric : drift.all()) {
            boolean unlabelled =
                    metric.needsLabel() && !sums.get(metric.model()).anyLabelled();
            if (unlabelled || drift.lacking().containsKey(metric) || rows == 0 || isUnknownClass(metric, drift, sums)) {
                read.values().put(metric.name(), Double.NaN);
            }
        }
        drift.lacking().forEach((metric, column) -> {
            if (!metric.needsLabel()) {
                warn.accept("It has no column " + column + ", so it has no " + metric.name() + ".");
            }
        });
        if (read.values().getOrDefault("unscored", 0.0) > 0) {
            warn.accept(
                    "The model gives no score to " + Numbers.brief(read.values().getOrDefault("unscored", 0.0))
                            + " of its rows, which are left out of its other metrics.");
        }
        if (sums.get(0).anyLabelled() && sums.get(0).unlabelled() > 0) {
            warn.accept(
                    Numbers.brief(sums.get(0).unlabelled())
                            + " scored rows have no label, and are left out of the metrics that need one."
                            + " If the rows that have one are not typical, that difference is part of what is left unexplained.");
        }
        return read;
    }

    /** A class that only a gate names, and that is never predicted, may be misspelt. A rate of 0 would let that gate hold. */
    private static boolean isUnknownClass(TableMetric metric, CheckedDrift drift, List<Measurement> sums) {
        return metric.metric().name().equals(Metrics.CLASS_RATES)
                && !drift.explained().contains(metric)
                && drift.job().models().get(metric.model()).meaning().classes().isEmpty()
                && !sums.get(metric.model())
                        .classes()
                        .contains(metric.path().get(metric.path().size() - 1));
    }
}
