package io.qstress.internal.run;

import io.qstress.api.Results;
import io.qstress.internal.analysis.BreakingSearch;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.gate.GateTrace;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.gate.Influence;
import io.qstress.internal.gate.Judgement;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;

/** How the gates fare on a run's outcomes, where they break, and what each of them read. */
record Verdicts(List<Results.Verdict> verdicts, List<GateTrace> traces) {
    static Verdicts of(
            FittedJob fitted, List<Results.Outcome> outcomes, Scoring scoring, Gates gates, Consumer<String> warn) {
        CheckedJob job = fitted.job();
        GatePasses passes = new GatePasses(fitted);
        List<Results.Outcome> judged = passes.ofRun(outcomes, scoring);
        gates.checkGroups(judged.get(0), job.table());
        List<Judgement> judgements = gates.judgements(judged.get(0), fitted.fit(), judged);
        Influence influence = new StressInfluence(fitted, outcomes);
        List<ResultRecords.Verdict> verdicts = Lists.map(judgements, own -> own.verdict(influence, warn));
        List<GateTrace> traces = new ArrayList<>(Lists.map(judgements, Judgement::trace));
        Gates searched = gates.ofStresses();
        if (!job.request().questions().breaking() || searched.conditions().isEmpty()) {
            return new Verdicts(List.copyOf(verdicts), traces);
        }
        int mostVariants = Math.min(
                MeasuringPass.mostVariants(
                        job.models(),
                        Lists.concat(
                                Groups.slicings(passes.sliced()),
                                job.validation().slicings())),
                GatePasses.mostVariants(passes.sliced()));
        FittedJob stresses = fitted.withoutScan();
        Function<SolvedStresses, List<Results.Outcome>> rounds = new GatePasses(stresses).rounds();
        int[] places = Lists.indexes(verdicts.size(), g -> !verdicts.get(g).judgedOnce());
        Set<String> missing = stresses.fit().variants().stream()
                .filter(variant -> Shortfalls.missed(stresses, variant).isPresent())
                .map(variant -> String.valueOf(variant.stress()))
                .collect(Collectors.toSet());
        Function<SolvedStresses, List<List<Results.Failure>>> judge = finer -> {
            List<Judgement> round = searched.judgements(judged.get(0), finer, rounds.apply(finer));
            for (int g = 0; g < places.length; g++) {
                traces.set(places[g], traces.get(places[g]).with(round.get(g).trace()));
            }
            return Lists.map(
                    round,
                    own -> own.failures(
                            variant -> inWords(finer, variant, missing.contains(String.valueOf(variant.stress())))));
        };
        Iterator<Results.Verdict> found = new BreakingSearch(stresses.fit(), mostVariants, warn)
                .verdicts(Lists.filter(verdicts, verdict -> !verdict.judgedOnce()), judge)
                .iterator();
        return new Verdicts(Lists.map(verdicts, verdict -> verdict.judgedOnce() ? verdict : found.next()), traces);
    }

    /** The search does not measure where the rows go. If they miss a target of the stress in the run, they may miss it here. */
    private static Optional<String> inWords(SolvedStresses round, Variant variant, boolean misses) {
        return Optional.ofNullable(round.inWords(variant))
                .map(words -> words + (misses ? " (a target, which the rows may miss)" : ""));
    }
}
