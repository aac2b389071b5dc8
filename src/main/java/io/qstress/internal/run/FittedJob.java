package io.qstress.internal.run;

import io.qstress.internal.analysis.Design;
import io.qstress.internal.move.Fit;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.move.StressMoves;
import io.qstress.internal.scoring.Scores;
import java.util.List;
import java.util.Map;

/**
 * A job with its moves solved, and the variants listed.
 *
 * @param accounts what each move does to the rows
 * @param leftOut the model's inputs that a scan could not move, each with the reason
 */
public record FittedJob(CheckedJob job, Fit fit, List<SolvedMove.Account> accounts, Map<String, String> leftOut) {
    /** Step two: the summary's scans, and the solver. */
    public static FittedJob fit(CheckedJob job) {
        Design.Outcome found = job.design().fit(job.request().seed(), job.warnings());
        List<SolvedMove.Account> accounts = found.fit().accounts();
        for (int s = 0; s < found.fit().stresses().size(); s++) {
            String name = found.fit().stresses().get(s).name();
            found.fit()
                    .places(s)
                    .forEach(m -> accounts.get(m)
                            .warnings()
                            .forEach(sentence -> job.warnings().accept(StressMoves.about(name, sentence))));
        }
        ModelCautions.reach(job, found.fit());
        return new FittedJob(job, found.fit(), accounts, found.leftOut());
    }

    /** The models' scores under the job's variants. Nothing is scored until they are read. */
    public Scores scores() {
        return Scores.sparing(job.models(), job.own(), fit.rewrite());
    }
}
