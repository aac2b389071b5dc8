package io.qstress.internal.run;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.metric.FairnessPlan;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.Metric;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.shapley.Effects;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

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
        return Lists.filter(
                fitted.job().slices(), groups -> isGated(groups.column().name()));
    }

    private boolean isGated(String column) {
        return !fitted.job().gates().about(column).conditions().isEmpty();
    }

    /** A run's outcomes with only the slices that gates are about, and then those of the pooled groups. */
    List<Results.Outcome> ofRun(List<Results.Outcome> outcomes, Scoring scoring) {
        Function<Results.Outcome, Stream<Results.Slice>> gated =
                outcome -> outcome.slices().stream().filter(slice -> isGated(slice.column()));
        List<Results.Outcome> narrowed = Lists.map(outcomes, outcome -> withSlices(outcome, gated.apply(outcome)));
        return withPooled(narrowed, fitted.fit(), scoring, Gates::mention);
    }

    /** Plans one pass for all the rounds of a search, and gives the same outcomes for each round's variants. */
    Function<SolvedStresses, List<Results.Outcome>> rounds() {
        CheckedJob job = fitted.job();
        if (job.models().isEmpty()) {
            return new Outcomes(fitted, List.of(), List.of(), List.of(), null)::all;
        }
        Gates gates = job.gates();
        List<BoundModel> models = job.models().stream()
                .limit(gates.read(ResultRecords.CHALLENGER) || gates.read(Metrics.DISAGREEMENT) ? 2 : 1)
                .toList();
        boolean own = job.request().questions().metrics().stream()
                .map(OwnMetric::name)
                .anyMatch(gates::read);
        Scoring scoring = fitted.scoring(models, own ? job.own() : RowValues.NONE);
        List<MeasuringPass.Request> requests = requests(scoring, gates::read);
        MeasuringPass pass = new MeasuringPass(fitted.fit(), scoring, requests, Groups.slicings(sliced()));
        return round -> {
            Effects effects = gates.read(Gates.SHAPLEY) ? job.effects(round.rewrite(), unused -> {}) : null;
            Outcomes outcomes =
                    new Outcomes(fitted, requests, fitted.measure(pass, round).models(), sliced(), effects);
            return withPooled(outcomes.all(round), round, scoring, Gates::read);
        };
    }

    private List<Results.Outcome> withPooled(
            List<Results.Outcome> outcomes, SolvedStresses fit, Scoring scoring, BiPredicate<Gates, String> needs) {
        List<Results.Outcome> all = new ArrayList<>(outcomes);
        for (Groups groups : sliced()) {
            Gates gates = fitted.job().gates().about(groups.column().name());
            // A pass also has the whole table, the nulls and the values of other passes.
            int room =
                    MeasuringPass.mostTallies(scoring.models()) / fit.variants().size() - 3;
            List<MeasuringPass.Request> requests = requests(scoring, metric -> needs.test(gates, metric));
            for (Groups part : groups.opened(Math.max(1, room))) {
                MeasuringPass pass = new MeasuringPass(fit, scoring, requests, List.of(part.slicing()));
                List<Measurement> measured = Stages.run(
                                fit.table().spark(), "Measuring the rare groups", () -> fitted.measure(pass, fit))
                        .models();
                List<Results.Outcome> found = new Outcomes(fitted, requests, measured, List.of(part), null).all(fit);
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

    private List<MeasuringPass.Request> requests(Scoring scoring, Predicate<String> needed) {
        return Lists.indexed(scoring.models().size(), m -> {
            List<Metric> metrics = Lists.filter(fitted.job().metrics().get(m), metric -> needed.test(metric.name()));
            return new MeasuringPass.Request(
                    scoring.models().get(m),
                    metrics,
                    List.of(),
                    null,
                    needed.test(ValidationRecords.FAIRNESS)
                            ? fitted.job().validation().fairness().get(m)
                            : FairnessPlan.NONE);
        });
    }
}
