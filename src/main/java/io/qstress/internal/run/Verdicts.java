package io.qstress.internal.run;

import io.qstress.api.Results;
import io.qstress.internal.analysis.BreakingSearch;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/** How the gates fare on a run's outcomes, and where they break. */
final class Verdicts {
    private Verdicts() {}

    static List<Results.Verdict> of(
            FittedJob fitted, List<Results.Outcome> outcomes, Scoring scoring, Gates gates, Consumer<String> warn) {
        CheckedJob job = fitted.job();

        GatePasses passes = new GatePasses(fitted);
        List<Results.Outcome> judged = passes.ofRun(outcomes, scoring);
        gates.checkGroups(judged.get(0), job.table());
        List<ResultRecords.Verdict> verdicts =
                gates.verdicts(fitted.fit(), judged, new StressInfluence(fitted, outcomes), warn);
        Gates searched = gates.ofStresses();
        if (!job.request().questions().breaking() || searched.conditions().isEmpty()) {
            return List.copyOf(verdicts);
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
        Iterator<Results.Verdict> found = new BreakingSearch(stresses.fit(), mostVariants, warn)
                .verdicts(
                        Lists.filter(verdicts, verdict -> !verdict.judgedOnce()),
                        finer -> searched.failures(judged.get(0), finer, rounds.apply(finer)))
                .iterator();
        return Lists.map(verdicts, verdict -> verdict.judgedOnce() ? verdict : found.next());
    }
}
