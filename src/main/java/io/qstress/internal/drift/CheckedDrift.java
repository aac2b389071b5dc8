package io.qstress.internal.drift;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.api.Task;
import io.qstress.internal.compare.ColumnCautions;
import io.qstress.internal.compare.ComparedFields;
import io.qstress.internal.compare.Comparison;
import io.qstress.internal.compare.LaterLabels;
import io.qstress.internal.compare.LaterTable;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.results.DriftRecords;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A request to explain a drift that fits both tables.
 *
 * @param later the later rows, in the input's form
 * @param opened what was found when the later table was opened
 * @param all every metric that a table has by itself
 * @param explained those whose change is explained
 * @param lacking for each of {@code all} that the later table cannot give, the name of the column that it lacks
 */
public record CheckedDrift(
        DriftJob job,
        DriftRequest request,
        Table later,
        OpenedTable opened,
        ComparedFields columns,
        List<TableMetric> all,
        List<TableMetric> explained,
        Map<TableMetric, String> lacking) {
    private static final List<String> FAMILIES =
            List.of(DriftRecords.UNSEEN, DriftRecords.EXPECTED, DriftRecords.UNEXPLAINED, DriftRecords.CONTRIBUTIONS);

    /** Refuses what can be refused before the summary. {@code gated} are the names that the gates read. */
    public static CheckedDrift of(
            DriftRequest request, LaterTable later, DriftJob job, List<String> gated, Consumer<String> warn) {
        Lists.first(
                        job.ownMetrics(),
                        own -> own.name().equalsIgnoreCase(DriftRecords.DRIFT)
                                || Names.match(own.name(), FAMILIES).isPresent())
                .ifPresent(own -> {
                    throw new InvalidJobException("Cannot name a metric " + Names.excerpt(own.name())
                            + " in a job with drift, whose own figures have that name. Choose another.");
                });
        List<TableMetric> all =
                TableMetric.all(job, Lists.concat(request.asked().metrics(), gated));
        List<TableMetric> explained = TableMetric.chosen(request.asked().metrics(), all, job.ownMetrics());
        List<Field> inputs = Lists.flatMap(MetricReading.of(explained, job).models(), BoundModel::reads);
        ComparedFields columns = ComparedFields.of(request.asked().columns(), job.table(), inputs, warn);
        later.require(Lists.concat(Lists.flatMap(job.models(), BoundModel::reads), columns.fields()), warn);
        Map<TableMetric, String> lacking = new LinkedHashMap<>();
        Map<List<Field>, List<TableMetric>> byReads = all.stream()
                .collect(Collectors.groupingBy(TableMetric::reads, LinkedHashMap::new, Collectors.toList()));
        byReads.forEach((reads, metrics) -> later.absent(reads)
                .ifPresentOrElse(
                        name -> metrics.forEach(metric -> lacking.put(metric, name)),
                        () -> later.require(reads, warn)));
        return new CheckedDrift(
                job, request, withKnownLabels(job, later, warn), later.opened(), columns, all, explained, lacking);
    }

    private static Table withKnownLabels(DriftJob job, LaterTable later, Consumer<String> warn) {
        Table table = later.table();
        Set<Field> checked = new HashSet<>();
        for (int m = 0; m < job.models().size(); m++) {
            Task task = job.models().get(m).task();
            Optional<Field> label = job.asked().get(m).label().flatMap(job.table()::match);
            if (task != Task.REGRESSION
                    && label.isPresent()
                    && later.absent(List.of(label.get())).isEmpty()
                    && checked.add(label.get())) {
                table = LaterLabels.check(job.table(), table, label.get(), task, warn);
            }
        }
        return table;
    }

    /** A moved row has no true outcome, so a metric that needs one is explained by weights in any mode. */
    Mode mode(TableMetric metric) {
        return metric.needsLabel() ? Mode.REWEIGHT : request.mode();
    }

    List<TableMetric> explainedBy(Mode mode) {
        return Lists.filter(explained, metric -> mode(metric) == mode);
    }

    /** Compares the columns, and warns of what that shows. */
    public Comparison compare(Consumer<String> warn) {
        Comparison comparison = Comparison.of(
                job.table(),
                later,
                columns.fields(),
                job.categorical(),
                !explainedBy(Mode.MOVE).isEmpty(),
                warn);
        ColumnCautions.check(comparison, !explainedBy(Mode.REWEIGHT).isEmpty(), warn);
        return comparison;
    }

    /** The parts of the name of each of the {@link DriftRecords#figures} that the run may give, less the first. */
    public List<List<String>> figurePaths() {
        List<List<String>> paths = new ArrayList<>(Lists.map(all, TableMetric::path));
        List<String> names = Lists.map(columns.fields(), Field::name);
        names.forEach(
                name -> Collections.addAll(paths, List.of(DriftRecords.PSI, name), List.of(DriftRecords.UNSEEN, name)));
        for (TableMetric metric : explained) {
            Stream.of(DriftRecords.EXPECTED, DriftRecords.UNEXPLAINED)
                    .forEach(family -> paths.add(Lists.concat(List.of(family), metric.path())));
            names.forEach(name -> paths.add(
                    Lists.concat(Lists.concat(List.of(DriftRecords.CONTRIBUTIONS), metric.path()), List.of(name))));
        }
        return paths;
    }
}
