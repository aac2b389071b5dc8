package io.qstress.internal.drift;

import io.qstress.api.Results;
import io.qstress.internal.metric.Figures;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.Metric;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.spark.Field;
import io.qstress.internal.text.Lists;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Asks a measuring pass for some metrics, and reads them from its sums under their full names. */
record MetricReading(List<TableMetric> metrics, List<BoundModel> models) {
    /** Some metrics' values, the bounds on their errors, and their intervals. */
    record Read(Map<String, Double> values, Map<String, Double> errors, Map<String, Results.Interval> intervals) {}

    /** With only the models that the metrics need. */
    static MetricReading of(List<TableMetric> metrics, DriftJob job) {
        return new MetricReading(
                metrics,
                job.models()
                        .subList(
                                0,
                                metrics.stream()
                                        .mapToInt(TableMetric::models)
                                        .max()
                                        .orElse(1)));
    }

    /** The columns on which the metrics can depend. */
    List<Field> uses() {
        return Lists.concat(
                Lists.flatMap(models, model -> model.adapter().uses()), Lists.flatMap(metrics, TableMetric::reads));
    }

    List<MeasuringPass.Request> requests() {
        return Lists.indexed(models.size(), m -> new MeasuringPass.Request(models.get(m), ofModel(m)));
    }

    private List<Metric> ofModel(int model) {
        return metrics.stream()
                .filter(own -> own.model() == model)
                .map(TableMetric::metric)
                .distinct()
                .toList();
    }

    /** The user's metrics, if any of them is among these. */
    RowValues own(DriftJob job) {
        return metrics.stream().anyMatch(TableMetric::isOwn) ? job.own() : RowValues.NONE;
    }

    Read read(List<Measurement> sums, int variant) {
        List<String> classes = metrics.stream()
                .filter(own -> own.metric().name().equals(Metrics.CLASS_RATES))
                .map(own -> own.path().get(own.path().size() - 1))
                .toList();
        List<Figures> figures = Lists.indexed(models.size(), m -> sums.get(m).figures(ofModel(m), 0, variant, classes));
        Read read = new Read(new LinkedHashMap<>(), new LinkedHashMap<>(), new HashMap<>());
        for (TableMetric metric : metrics) {
            Figures own = figures.get(metric.model());
            String bare = Metrics.ofFirstModel(metric.name());
            read.values.put(metric.name(), own.values.getOrDefault(bare, Double.NaN));
            Optional.ofNullable(own.errors.get(bare))
                    .filter(error -> error > 0)
                    .ifPresent(error -> read.errors.put(metric.name(), error));
            Optional.ofNullable(own.intervals.get(bare))
                    .ifPresent(interval -> read.intervals.put(metric.name(), interval));
        }
        return read;
    }
}
