package io.qstress.internal.run;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.Fit;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.Scores;
import io.qstress.internal.shapley.Effects;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The passes that measure only what the gates read: of the groups that slices pool, and in the rounds of the breaking search. */
record GatePasses(FittedJob fitted) {
    /** The most variants times pooled groups that the driver holds figures of. */
    private static final int MOST_CASES = 250_000;

    static int mostVariants(List<Groups> slices) {
        return MOST_CASES / Math.max(1, judged(slices));
    }

    private static int judged(List<Groups> slices) {
        return slices.stream().mapToInt(groups -> groups.judged().size()).sum();
    }

    static void checkSize(int variants, List<Groups> slices) {
        if (variants > mostVariants(slices)) {
            throw new InvalidJobException("Cannot judge " + Numbers.count(judged(slices)) + " rare groups in "
                    + Numbers.count(variants) + " versions of the table: the product may be at most "
                    + Numbers.count(MOST_CASES)
                    + ". Raise minRows, or use fewer stresses, scanned columns or values of theta.");
        }
    }

    /** The slices that gates are about. */
    List<Groups> sliced() {
        return fitted.job().slices().stream()
                .filter(groups -> isGated(groups.column().name()))
                .toList();
    }

    private boolean isGated(String column) {
        return !fitted.job().gates().about(column).conditions().isEmpty();
    }

    /** A run's outcomes with only the slices that gates are about, and then those of the pooled groups. */
    List<Results.Outcome> ofRun(List<Results.Outcome> outcomes, Scores scores) {
        return withPooled(
                outcomes.stream()
                        .map(outcome ->
                                withSlices(outcome, outcome.slices().stream().filter(slice -> isGated(slice.column()))))
                        .toList(),
                fitted.fit(),
                scores,
                fitted.job().models(),
                Gates::mention);
    }

    /** The same for other variants. The baseline's figures are not among those that are measured. */
    List<Results.Outcome> ofRound(Fit fit) {
        CheckedJob job = fitted.job();
        Gates gates = job.gates();
        List<BoundModel> models = job.models().stream()
                .limit(gates.read(ResultRecords.CHALLENGER) || gates.read(Metrics.DISAGREEMENT) ? 2 : 1)
                .toList();
        boolean own = job.request().questions().metrics().stream()
                .map(OwnMetric::name)
                .anyMatch(gates::read);
        Scores scores = Scores.sparing(models, own ? job.own() : RowValues.NONE, fit.rewrite());
        Effects effects = gates.read(Gates.SHAPLEY) ? job.effects(fit.rewrite(), unused -> {}) : null;
        return withPooled(
                measure(fit, scores, models, gates::read, sliced(), effects), fit, scores, models, Gates::read);
    }

    private List<Results.Outcome> withPooled(
            List<Results.Outcome> outcomes,
            Fit fit,
            Scores scores,
            List<BoundModel> models,
            BiPredicate<Gates, String> needs) {
        List<Results.Outcome> all = new ArrayList<>(outcomes);
        for (Groups groups : sliced()) {
            Gates gates = fitted.job().gates().about(groups.column().name());
            // A pass also has the whole table, the nulls and the values of other passes.
            int room = MeasuringPass.mostTallies(models) / fit.variants().size() - 3;
            for (Groups part : groups.opened(Math.max(1, room))) {
                List<Results.Outcome> found = Stages.run(
                        fit.table().spark(),
                        "Measuring the rare groups",
                        () -> measure(fit, scores, models, metric -> needs.test(gates, metric), List.of(part), null));
                for (int v = 0; v < all.size(); v++) {
                    Stream<Results.Slice> more = found.get(v).slices().stream().filter(slice -> slice.value() != null);
                    all.set(v, withSlices(all.get(v), Stream.concat(all.get(v).slices().stream(), more)));
                }
            }
        }
        return all;
    }

    private static Results.Outcome withSlices(Results.Outcome outcome, Stream<Results.Slice> slices) {
        return ((ResultRecords.Outcome) outcome).withSlices(slices.toList());
    }

    private List<Results.Outcome> measure(
            Fit fit,
            Scores scores,
            List<BoundModel> models,
            Predicate<String> needed,
            List<Groups> sliced,
            @Nullable Effects effects) {
        List<MeasuringPass.Request> requests = IntStream.range(0, models.size())
                .mapToObj(m -> new MeasuringPass.Request(
                        models.get(m),
                        fitted.job().metrics().get(m).stream()
                                .filter(metric -> needed.test(metric.name()))
                                .toList(),
                        List.of(),
                        null))
                .toList();
        return new Outcomes(fitted, requests, fitted.measure(fit, scores, requests, sliced), sliced, effects).all(fit);
    }
}
