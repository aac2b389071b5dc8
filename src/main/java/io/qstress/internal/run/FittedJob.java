package io.qstress.internal.run;

import io.qstress.api.Results;
import io.qstress.internal.analysis.Design;
import io.qstress.internal.metric.Measured;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.StabilityPasses;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.variant.Variant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * A job with its moves solved, and the variants listed.
 *
 * @param accounts what each move does to the rows
 * @param leftOut the model's inputs that a scan could not move, each with the reason
 * @param warnings the warnings of the run so far
 */
public record FittedJob(
        CheckedJob job,
        SolvedStresses fit,
        List<SolvedMove.Account> accounts,
        Map<String, String> leftOut,
        List<String> warnings) {
    /** Two sums of the same shares may differ by this much. */
    private static final double ROUNDING = 1e-13;

    /** Up to so many rows, a few ulps would save no time, so every score is Spark's to the last bit. */
    private static final int MOST_EXACT_ROWS = 100_000;

    /** Step two: the summary's scans, and the solver. */
    public static FittedJob fit(CheckedJob job) {
        Warnings warnings = new Warnings(job.warnings());
        Design.Outcome found = job.design().fit(job.request().seed(), warnings);
        SolvedStresses fit = found.fit();
        List<SolvedMove.Account> accounts = fit.accounts();
        for (int s = 0; s < fit.stresses().size(); s++) {
            String name = fit.stresses().get(s).name();
            for (int m : fit.places(s)) {
                accounts.get(m).warnings().forEach(sentence -> warnings.accept(BoundStress.about(name, sentence)));
            }
        }
        ModelCautions.reach(job, fit, warnings);
        new FittedJob(job, fit, accounts, found.leftOut(), List.of()).warnOfStillSides(warnings);
        return new FittedJob(job, fit, accounts, found.leftOut(), warnings.list());
    }

    /** The sums of one pass, and of more where that leaves a {@code psi} too loose: the whole table's, or a group's that a gate reads. */
    Measured measure(MeasuringPass pass, SolvedStresses variants) {
        boolean inGroups = job.gates().readInGroups(Metrics.PSI);
        return StabilityPasses.measure(pass, variants, group -> group == 0 || inGroups);
    }

    /** What each of a variant's moves does to the rows. */
    Stream<Results.Moved> moved(Variant variant) {
        return variant.moves().stream().flatMap(m -> accounts.get(m).moved().get(variant.position(m)).stream());
    }

    /** The columns in which a variant's moves change any row. */
    List<String> changed(Variant variant) {
        Predicate<Results.Moved> redrawn = moved -> Double.isNaN(moved.rmsMove())
                && moved.statistics().stream().anyMatch(own -> Math.abs(own.achieved() - own.observed()) > ROUNDING);
        Stream<Results.Moved> changed = moved(variant).filter(redrawn.or(moved -> moved.rmsMove() > 0));
        return changed.map(Results.Moved::name).distinct().toList();
    }

    /** Names each side of 0 on which a scan leaves a column as it is. */
    private void warnOfStillSides(Consumer<String> warn) {
        Map<String, Boolean> moves = new LinkedHashMap<>();
        for (Variant variant : Lists.filter(fit.variants(), own -> own.scanned() != null && own.theta() != 0)) {
            String side = variant.theta() < 0 ? " at theta below 0" : " at theta above 0";
            moves.merge(variant.scanned() + side, !changed(variant).isEmpty(), Boolean::logicalOr);
        }
        moves.values().removeIf(any -> any);
        if (!moves.isEmpty()) {
            warn.accept(
                    "The scan changes no row of " + Names.list(moves.keySet())
                            + ", so neither the effects nor the gates say anything of that side. Let theta reach -1 and 1, or design the move with perturb.");
        }
    }

    /** How the job's models score its table. Nothing is scored yet. */
    public Scoring scoring() {
        return scoring(job.models(), job.own());
    }

    Scoring scoring(List<BoundModel> models, RowValues own) {
        Scoring exact = Scoring.of(models, own, fit.rewrite());
        return fit.rows() > MOST_EXACT_ROWS ? exact.approximate() : exact;
    }
}
