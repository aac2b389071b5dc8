package io.qstress.internal.run;

import io.qstress.api.Fairness;
import io.qstress.api.Mode;
import io.qstress.internal.analysis.FairnessCheck;
import io.qstress.internal.analysis.SliceRequest;
import io.qstress.internal.metric.FairnessPlan;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.monotone.MonotoneCheck;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.segments.SegmentSearch;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Followers;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A validator's questions, bound to the table and the models.
 *
 * @param fairness for each model
 * @param readingLabel the names of the user's metrics that read the label
 * @param audit what an audit added to the job, if there is one
 */
public record CheckedValidation(
        MonotoneCheck monotone,
        List<FairnessPlan> fairness,
        @Nullable SegmentSearch segments,
        Set<String> readingLabel,
        ValidationRecords.@Nullable AuditParts audit) {
    /** It takes a scan for the groups of each column of {@code fairness}. */
    static CheckedValidation of(
            AuditPlan plan, Table table, Followers followers, List<BoundModel> models, Consumer<String> warn) {
        JobRequest request = plan.request();
        ValidationRequest asked = request.validation();
        return new CheckedValidation(
                MonotoneCheck.of(asked.monotone(), plan.directions(), table, followers, models, warn),
                FairnessCheck.plans(asked.fairness(), table, request.questions().models(), models, warn),
                asked.segments() == null
                        ? null
                        : new SegmentSearch(
                                asked.segments(),
                                table,
                                searched(request, table, models),
                                models,
                                request.isStressed()
                                        && request.stresses().stream().anyMatch(stress -> stress.mode() == Mode.MOVE)),
                readingLabel(request.questions().metrics(), table, models),
                plan.parts());
    }

    /** The models' inputs, and the columns that are sliced or compared. */
    private static List<Field> searched(JobRequest request, Table table, List<BoundModel> models) {
        List<String> grouped = Lists.concat(
                Lists.map(request.questions().slices(), SliceRequest::column),
                Lists.map(request.validation().fairness(), Fairness::column));
        Set<Field> all = new HashSet<>(Lists.flatMap(models, BoundModel::reads));
        Set<Field> outcomes = outcomes(table, models);
        // Rows that are picked by their label are biased under any model.
        grouped.stream()
                .flatMap(name -> table.match(name).stream())
                .filter(field -> Collections.disjoint(sources(table, List.of(field)), outcomes))
                .forEach(all::add);
        return Lists.filter(table.fields(), all::contains);
    }

    private static Set<String> readingLabel(List<OwnMetric> own, Table table, List<BoundModel> models) {
        Set<Field> outcomes = outcomes(table, models);
        return own.stream()
                .filter(metric -> !outcomes.isEmpty()
                        && !Collections.disjoint(sources(table, RowValues.reads(metric.expression(), table)), outcomes))
                .map(OwnMetric::name)
                .collect(Collectors.toSet());
    }

    /** The columns that a label is made from, and that no model reads. */
    private static Set<Field> outcomes(Table table, List<BoundModel> models) {
        Set<Field> outcomes = new HashSet<>(sources(table, Lists.flatMap(models, BoundModel::labelReads)));
        sources(table, Lists.flatMap(models, BoundModel::reads)).forEach(outcomes::remove);
        return outcomes;
    }

    /** Some columns, and all that they are derived from. */
    private static List<Field> sources(Table table, List<Field> fields) {
        return new Followers(table, Set.copyOf(table.names())).withSources(fields);
    }

    /** The groups of every column of {@code fairness}, which count toward the size of a pass. */
    List<MeasuringPass.Slicing> slicings() {
        return fairness.isEmpty() ? List.of() : fairness.get(0).slicings();
    }
}
