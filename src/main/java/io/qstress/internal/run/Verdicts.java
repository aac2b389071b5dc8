package io.qstress.internal.run;

import io.qstress.api.Results;
import io.qstress.internal.analysis.BreakingSearch;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.scoring.Scores;
import java.util.List;

/** How the gates fare on a run's outcomes, and where they break. */
final class Verdicts {
    private Verdicts() {}

    static List<Results.Verdict> of(FittedJob fitted, List<Results.Outcome> outcomes, Scores scores) {
        CheckedJob job = fitted.job();
        Gates gates = job.gates();
        GatePasses passes = new GatePasses(fitted);
        List<Results.Outcome> judged = passes.ofRun(outcomes, scores);
        gates.checkGroups(judged.get(0), job.table());
        List<ResultRecords.Verdict> verdicts =
                gates.verdicts(fitted.fit(), judged, new StressInfluence(fitted, outcomes), job.warnings());
        if (!job.request().questions().breaking()) {
            return List.copyOf(verdicts);
        }
        int mostVariants = Math.min(
                MeasuringPass.mostVariants(job.models(), Groups.slicings(passes.sliced())),
                GatePasses.mostVariants(passes.sliced()));
        return new BreakingSearch(fitted.fit(), mostVariants, job.warnings())
                .verdicts(verdicts, finer -> gates.failures(judged.get(0), finer, passes.ofRound(finer)));
    }
}
