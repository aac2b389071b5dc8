package io.qstress.internal.run;

import io.qstress.api.Results;
import io.qstress.internal.analysis.BreakingSearch;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.results.DriftRecords;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** How the gates fare on a run's outcomes, and where they break. */
final class Verdicts {
    private Verdicts() {}

    static List<Results.Verdict> of(
            FittedJob fitted,
            List<Results.Outcome> outcomes,
            Scoring scoring,
            DriftRecords.@Nullable Explained drift,
            Consumer<String> warn) {
        CheckedJob job = fitted.job();
        Gates gates = drift == null ? job.gates() : job.gates().with(drift);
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
                MeasuringPass.mostVariants(job.models(), Groups.slicings(passes.sliced())),
                GatePasses.mostVariants(passes.sliced()));
        Function<SolvedStresses, List<Results.Outcome>> rounds = passes.rounds();
        Iterator<Results.Verdict> found = new BreakingSearch(fitted.fit(), mostVariants, warn)
                .verdicts(
                        Lists.filter(verdicts, verdict -> !verdict.judgedOnce()),
                        finer -> searched.failures(judged.get(0), finer, rounds.apply(finer)))
                .iterator();
        return Lists.map(verdicts, verdict -> verdict.judgedOnce() ? verdict : found.next());
    }
}
