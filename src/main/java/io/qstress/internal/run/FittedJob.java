package io.qstress.internal.run;

import io.qstress.api.Mode;
import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.analysis.ColumnScan;
import io.qstress.internal.analysis.Design;
import io.qstress.internal.analysis.StressRequest;
import io.qstress.internal.compare.Comparison;
import io.qstress.internal.metric.Measured;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.StabilityPasses;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.results.FoundRecords;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.search.worst.FoundStress;
import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.variant.Variant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A job with its moves solved, and the variants listed.
 *
 * @param accounts what each move does to the rows
 * @param scanned what a scan made of the model's inputs, if there is one
 * @param found what the searches for a stress found
 * @param comparison how the columns differ in the later table, if there is one
 * @param warnings the warnings of the run so far
 */
public record FittedJob(
        CheckedJob job,
        SolvedStresses fit,
        List<SolvedMove.Account> accounts,
        ColumnScan.@Nullable Outcome scanned,
        List<FoundStress> found,
        @Nullable Comparison comparison,
        List<String> warnings) {
    /** Two sums of the same shares may differ by this much. */
    private static final double ROUNDING = 1e-13;

    /** Step two: any search for a stress, the summary's scans, the solver, and the comparison with any later table. */
    public static FittedJob fit(CheckedJob job) {
        return fit(job, false);
    }

    /** The same, less the rounds of any search, whose stress then does nothing. */
    public static FittedJob trial(CheckedJob job) {
        return fit(job, true);
    }

    private static FittedJob fit(CheckedJob job, boolean trial) {
        Warnings warnings = new Warnings(job.warnings());
        List<FoundStress> found = Lists.map(
                job.searches(),
                search -> BoundStress.within(
                        search.name(), () -> search.run(trial, BoundStress.about(search.name(), warnings))));
        Design design = job.design();
        for (FoundStress own : found) {
            design = design.with(own.stress());
        }
        long seed = job.request().seed();
        ColumnScan.Outcome scanned = job.scan() == null ? null : job.scan().fit(seed, warnings);
        SolvedStresses stresses = scanned == null || job.request().isStressed()
                ? design.fit(seed, warnings)
                : SolvedStresses.none(job.table(), scanned.moves().rows(), seed);
        SolvedStresses fit = scanned == null ? stresses : stresses.withScan(scanned.moves());

        List<SolvedMove.Account> accounts = fit.accounts();
        for (int s = 0; s < fit.all().size(); s++) {
            for (int m : hasChosenTargets(job, s) ? fit.places(s) : List.<Integer>of()) {
                accounts.get(m)
                        .warnings()
                        .forEach(BoundStress.about(fit.all().get(s).name(), warnings));
            }
        }
        ModelCautions.reach(job, fit, warnings);
        new FittedJob(job, fit, accounts, scanned, found, null, List.of()).warnOfStillSides(warnings);
        Comparison comparison = job.drift() == null ? null : job.drift().compare(warnings);
        return new FittedJob(job, fit, accounts, scanned, found, comparison, warnings.list());
    }

    /** The warnings of a move are about its targets, and nobody chose those of a move that was found, or that an audit made. The scan comes after the stresses. */
    private static boolean hasChosenTargets(CheckedJob job, int place) {
        ValidationResults.AuditParts audit = job.validation().audit();
        if (place == job.request().stresses().size()) {
            return audit == null || !audit.ran().contains(AuditPart.SCAN.title);
        }
        StressRequest asked = job.request().stresses().get(place);
        return !(asked.worst() != null && asked.mode() == Mode.MOVE) && !AuditPart.made(audit, asked.name());
    }

    /** The same job with its stresses alone. */
    public FittedJob withoutScan() {
        return fit.scan() == null
                ? this
                : new FittedJob(job, fit.withoutScan(), accounts, scanned, found, comparison, warnings);
    }

    /** The results of each search by the name of its stress, which may be empty. There is an outcome for each variant. */
    Map<String, FoundRecords.WorstFound> searched(List<Results.Outcome> outcomes, Consumer<String> warn) {
        Map<String, FoundRecords.WorstFound> results = new HashMap<>();
        for (FoundStress own : found) {
            String name = own.stress().name();
            List<Integer> places = IntStream.range(1, outcomes.size())
                    .filter(v -> fit.variants().get(v).scanned() == null
                            && Objects.equals(fit.variants().get(v).stress(), name))
                    .boxed()
                    .toList();
            List<List<Results.Moved>> moved =
                    Lists.map(places, v -> moved(fit.variants().get(v)).toList());
            results.put(
                    Objects.toString(name, ""),
                    own.measured(
                            outcomes.get(0), Lists.map(places, outcomes::get), moved, BoundStress.about(name, warn)));
        }
        return results;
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

    /** What a variant does, in the user's terms; null where it does nothing. Where the rows miss a target, it says so. */
    @Nullable
    String inWords(Variant variant) {
        String words = fit.inWords(variant);
        return words == null
                ? null
                : words
                        + Shortfalls.missed(this, variant)
                                .map(miss -> " (a target: " + miss + ")")
                                .orElse("");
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
        return Scoring.of(models, own, fit.rewrite()).suitedTo(fit.rows());
    }
}
