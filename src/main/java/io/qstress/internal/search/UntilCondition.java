package io.qstress.internal.search;

import io.qstress.api.Gate;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.gate.FixedFigures;
import io.qstress.internal.gate.GateCondition;
import io.qstress.internal.gate.GateRequest;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.metric.FairnessPlan;
import io.qstress.internal.metric.Figures;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.Metric;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.StabilityPasses;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.variant.Rewrite;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/**
 * The condition of a reverse stress. It is written as a gate is, and is judged on all rows.
 *
 * @param requests what it reads of each model that it needs
 * @param own the user's metrics, where it reads any
 */
public record UntilCondition(Gates gates, List<MeasuringPass.Request> requests, RowValues own) {
    private static final String KEY = "worst.until";

    /** It refuses a condition that reads anything but the job's metrics, or none that a stress can change. */
    public static UntilCondition of(
            String text,
            Gates ofJob,
            List<BoundModel> models,
            List<List<Metric>> metrics,
            List<FairnessPlan> fairness,
            RowValues own,
            Consumer<String> warn) {
        GateCondition condition = GateCondition.parse(new GateRequest(new Gate(KEY, text), null, 0));
        Gates gates = new Gates(ofJob.spark(), List.of(condition), ofJob.columns(), FixedFigures.NONE, false);
        UnaryOperator<String> renamed =
                sentence -> sentence.replaceFirst("(?i)the gate " + Pattern.quote(Names.excerpt(KEY)), KEY);
        Lists.first(
                        List.of("theta", "w2", "stress", Gates.SHAPLEY, ValidationRecords.MONOTONE),
                        name -> condition.names().stream()
                                .anyMatch(read -> read.matches("(?i)(baseline\\.)?(challenger\\.)?" + name
                                        + (name.equals(ValidationRecords.MONOTONE) ? "\\..*" : "(\\..*)?"))))
                .ifPresent(name -> {
                    throw new InvalidJobException(
                            "Cannot check " + KEY + ": it may read only metrics, and not " + name + ".");
                });
        try {
            gates.check(sentence -> warn.accept(renamed.apply(sentence)));
        } catch (InvalidJobException e) {
            throw new InvalidJobException(renamed.apply(String.valueOf(e.getMessage())), e);
        }
        if (metrics.stream().flatMap(List::stream).map(Metric::name).noneMatch(gates::read)
                && !gates.read(ValidationRecords.FAIRNESS)) {
            throw new InvalidJobException("Cannot use " + Names.excerpt(text) + " as " + KEY
                    + ": it reads no metric under the stress. Write a condition such as mean >= 1.2 * baseline.mean.");
        }
        int needed = gates.mention(ResultRecords.CHALLENGER) || gates.mention(Metrics.DISAGREEMENT) ? models.size() : 1;
        List<MeasuringPass.Request> requests = Lists.indexed(
                needed,
                m -> new MeasuringPass.Request(
                        models.get(m),
                        Lists.filter(metrics.get(m), metric -> gates.mention(metric.name())),
                        List.of(),
                        null,
                        gates.mention(ValidationRecords.FAIRNESS) ? fairness.get(m) : FairnessPlan.NONE));
        boolean readsOwn =
                requests.stream().flatMap(request -> request.metrics().stream()).anyMatch(Metric::isOwn);
        return new UntilCondition(gates, requests, readsOwn ? own : RowValues.NONE);
    }

    /** Whether the condition is true of one outcome. */
    public boolean holds(Results.Outcome baseline, Results.Outcome outcome) {
        return gates.hold(baseline, List.of(outcome)).get(0);
    }

    /** Plans one pass over a table of so many rows, and tells for any stresses whether each meets the condition. */
    public <T> Function<List<T>, List<Boolean>> judge(SearchSpace<T> space, long rows) {
        Rewrite planned = space.variants(List.of(space.none()));
        Scoring scoring = Scoring.of(Lists.map(requests, MeasuringPass.Request::model), own, planned)
                .suitedTo(rows);
        MeasuringPass pass = new MeasuringPass(SolvedStresses.trial(planned, rows), scoring, requests, List.of());
        AtomicInteger passes = new AtomicInteger();
        return stresses -> {
            Rewrite variants = space.variants(stresses);
            List<Measurement> sums = Stages.run(
                            gates.spark(),
                            "Trying the condition on all rows, pass " + passes.incrementAndGet(),
                            () -> StabilityPasses.measure(pass, SolvedStresses.trial(variants, rows), group -> true))
                    .models();
            variants.release();
            return gates.hold(outcome(sums, 0, 0), Lists.indexed(stresses.size(), s -> outcome(sums, 0, s + 1)));
        };
    }

    /** The figures of one model, and of any after it, in a variant. */
    private ResultRecords.Outcome outcome(List<Measurement> sums, int model, int variant) {
        Set<String> classes =
                new LinkedHashSet<>(requests.get(model).model().meaning().classes());
        classes.addAll(sums.get(model).classes());
        gates.conditions().get(0).classes().forEach(classes::add);
        Figures figures = sums.get(model).figures(requests.get(model).metrics(), 0, variant, classes);
        ResultRecords.Outcome second = model + 1 < sums.size() ? outcome(sums, model + 1, variant) : null;
        return ResultRecords.bare(
                figures.values,
                List.of(),
                Map.of(),
                sums.get(model).fairness(requests.get(model).fairness(), variant),
                second);
    }
}
