package io.qstress.internal.drift;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.metric.Metric;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.spark.Field;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A metric of one table by itself, unlike {@code flipRate} or {@code psi}, which set a table against the baseline.
 *
 * @param path the parts of its name, such as {@code challenger}, {@code classRates} and a class
 * @param model the place of its model
 * @param reads the columns that it reads besides the model's inputs: the label's, or those of a user's expression
 */
public record TableMetric(List<String> path, int model, Metric metric, List<Field> reads, boolean needsLabel) {
    private static final Set<String> OF_TWO_TABLES = Set.of(Metrics.PSI, Metrics.KL, Metrics.EFFECTIVE_ROWS);

    /** Its name in the results and in gates. */
    public String name() {
        return String.join(".", path);
    }

    boolean isOwn() {
        return metric.isOwn();
    }

    /** How many of the job's models must score the rows. */
    int models() {
        return metric.name().equals(Metrics.DISAGREEMENT) ? 2 : model + 1;
    }

    /** Those of all models. Where a model does not name its classes, it has a rate for each that stands in one of the {@code mentioned} names. */
    static List<TableMetric> all(DriftJob job, List<String> mentioned) {
        List<TableMetric> all = new ArrayList<>();
        for (int m = 0; m < job.models().size(); m++) {
            List<Field> label = job.label(m);
            List<Field> inputs = job.inputs(m);
            List<Field> outcomes = Lists.filter(job.withSources(label), field -> !inputs.contains(field));
            for (Metric metric : job.metrics().get(m)) {
                Optional<String> own = Lists.first(
                                job.ownMetrics(), one -> one.name().equals(metric.name()))
                        .map(OwnMetric::expression);
                if (own.isPresent() && RowValues.readsBaseline(own.get(), job.table())) {
                    continue;
                }
                List<Field> reads = own.map(expression -> RowValues.reads(expression, job.table()))
                        .orElse(metric.needsTruth() ? label : List.of());
                boolean needsLabel = metric.needsTruth() || !Collections.disjoint(job.withSources(reads), outcomes);
                for (List<String> path : paths(metric, job.models().get(m), mentioned)) {
                    all.add(new TableMetric(
                            m == 0 ? path : Lists.concat(List.of(ResultRecords.CHALLENGER), path),
                            m,
                            metric,
                            reads,
                            needsLabel));
                }
            }
        }
        return all;
    }

    private static List<List<String>> paths(Metric metric, BoundModel model, List<String> mentioned) {
        if (Metrics.OF_CHANGES.contains(metric.name()) || OF_TWO_TABLES.contains(metric.name())) {
            return List.of();
        } else if (!metric.name().equals(Metrics.CLASS_RATES)) {
            return List.of(List.of(metric.name()));
        }
        String family = Metrics.CLASS_RATES + ".";
        List<String> named = mentioned.stream()
                .filter(name -> name.contains(family))
                .map(name -> name.substring(name.indexOf(family) + family.length()))
                .distinct()
                .toList();
        return Lists.map(
                model.meaning().classes().isEmpty() ? named : model.meaning().classes(),
                own -> List.of(Metrics.CLASS_RATES, own));
    }

    /** The metrics that a user names, or else the usual ones. */
    static List<TableMetric> chosen(List<String> asked, List<TableMetric> all, List<OwnMetric> own) {
        List<String> names = Lists.map(all, TableMetric::name);
        List<String> wanted =
                asked.isEmpty() ? Lists.filter(List.of("mean", "positiveRate", "accuracy"), names::contains) : asked;
        return wanted.stream()
                .map(name -> Names.match(name, names)
                        .orElseThrow(() ->
                                new InvalidJobException("Cannot explain the drift of " + Names.excerpt(name) + ": "
                                        + (Metrics.isZeroAtBaseline(name)
                                                        || Names.match(
                                                                        Metrics.ofFirstModel(name),
                                                                        Lists.map(own, OwnMetric::name))
                                                                .isPresent()
                                                ? "it sets a stress against the baseline, and is no figure of one table. "
                                                : Metrics.needsTruth(name)
                                                        ? "this job has no such metric, which needs model.label and a task that suits it. "
                                                        : "this job has no such metric. ")
                                        + Names.suggest(name, names))))
                .distinct()
                .map(name -> all.get(names.indexOf(name)))
                .toList();
    }
}
