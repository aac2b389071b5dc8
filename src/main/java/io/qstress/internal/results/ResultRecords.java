package io.qstress.internal.results;

import io.qstress.api.Checked;
import io.qstress.api.Gate;
import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.results.DriftRecords.Explained;
import io.qstress.internal.results.FoundRecords.WorstFound;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The values behind {@link Results} and {@link Checked}. They are records out of sight, so that they can gain
 * components. Their components are also the fields of {@code results.json}, in order, so renaming one changes that
 * format.
 */
public final class ResultRecords {
    /** The second model's metrics stand under this name. */
    public static final String CHALLENGER = "challenger";

    private ResultRecords() {}

    public record All(
            long rows,
            List<String> warnings,
            List<Results.Observed> columns,
            @Nullable Audited model,
            @StoredAs(Layout.IF_ANY) @Nullable Audited challenger,
            Results.Outcome baseline,
            List<Results.Scenario> scenarios,
            @StoredAs(Layout.IF_ANY) @Nullable WorstFound worst,
            @StoredAs(Layout.IF_ANY) @Nullable Explained drift,
            @StoredAs(Layout.IF_ANY) List<Results.Stressed> stresses,
            List<Results.Verdict> gates,
            List<Results.Scanned> scan,
            @StoredAs(Layout.REASONS) Map<String, String> notScanned,
            @StoredAs(Layout.INLINE) ValidationRecords.Validated validated)
            implements Results {
        public All {
            warnings = List.copyOf(warnings);
            columns = List.copyOf(columns);
            scenarios = List.copyOf(scenarios);
            stresses = List.copyOf(stresses);
            gates = List.copyOf(gates);
            scan = List.copyOf(scan);
            notScanned = frozen(notScanned);
        }

        public All with(List<ValidationResults.Finding> found) {
            return new All(
                    rows,
                    warnings,
                    columns,
                    model,
                    challenger,
                    baseline,
                    scenarios,
                    worst,
                    drift,
                    stresses,
                    gates,
                    scan,
                    notScanned,
                    validated.with(found));
        }

        @Override
        public List<ValidationResults.Finding> findings() {
            return validated.findings();
        }

        @Override
        public List<ValidationResults.Reversals> monotone() {
            return validated.monotone();
        }

        @Override
        public List<ValidationResults.Segment> segments() {
            return validated.segments();
        }

        @Override
        public List<ValidationResults.Segment> challengerSegments() {
            return validated.challengerSegments();
        }

        @Override
        public ValidationResults.@Nullable SegmentSearch segmentSearch() {
            return validated.segmentSearch();
        }

        @Override
        public ValidationResults.@Nullable AuditParts audit() {
            return validated.audit();
        }
    }

    public record Stressed(
            String name,
            List<Results.Observed> columns,
            List<Results.Scenario> scenarios,
            @StoredAs(Layout.IF_ANY) @Nullable WorstFound worst)
            implements Results.Stressed {
        public Stressed {
            columns = List.copyOf(columns);
            scenarios = List.copyOf(scenarios);
        }
    }

    /** @param ownMetrics the user's metrics, each with whether it reads the label */
    public record Audited(
            @StoredAs(Layout.IF_ANY) @Nullable String name,
            String kind,
            String sha256,
            List<String> features,
            String score,
            @StoredAs(Layout.IF_ANY) @Nullable String positiveClass,
            @Nullable Reconciled reconciled,
            @StoredAs(Layout.IF_ANY) @Nullable String scoredBy,
            @StoredAs(Layout.IF_ANY) @Nullable String notWalked,
            @StoredAs(Layout.IF_ANY) Map<String, Boolean> ownMetrics)
            implements Results.AuditedModel {
        public Audited {
            ownMetrics = frozen(ownMetrics);
            features = List.copyOf(features);
        }
    }

    public record Reconciled(String column, double within, long rows, long skipped, double largestDifference)
            implements Results.Reconciled {}

    public record Observed(
            String name,
            long count,
            long missing,
            double mean,
            double rankError,
            double smoothingW2,
            Map<Integer, Double> w2ByDegree)
            implements Results.Observed {
        public Observed {
            w2ByDegree = frozen(w2ByDegree);
        }
    }

    /** @param ignoresTheta whether its stress is the same at every θ, as one is whose targets are all in {@code set} */
    public record Scenario(
            double theta,
            double w2,
            @StoredAs(Layout.IF_ANY) boolean reweighted,
            @StoredAs(Layout.IF_ANY) boolean ignoresTheta,
            @StoredAs(Layout.IF_ANY) @Nullable String inWords,
            List<Results.Moved> columns,
            @StoredAs(Layout.INLINE) Results.Outcome outcome)
            implements Results.Scenario {
        public Scenario {
            columns = List.copyOf(columns);
        }
    }

    public record Moved(
            String name,
            @StoredAs(Layout.NULL_FOR_ZERO) int degree,
            double w2,
            double w2LowerBound,
            double rmsMove,
            @StoredAs(Layout.IF_ANY) double movedShare,
            double mean,
            List<Results.Constraint> constraints,
            @StoredAs(Layout.QUANTILES) List<Double> curve,
            @StoredAs(Layout.IF_ANY) List<Results.StatisticTarget> statistics)
            implements Results.Moved {
        /** The levels at which a curve is given. */
        public static DoubleStream levels() {
            return IntStream.rangeClosed(0, 100).mapToDouble(i -> i / 100.0);
        }

        public Moved {
            constraints = List.copyOf(constraints);
            curve = List.copyOf(curve);
            statistics = List.copyOf(statistics);
        }

        /** A column whose moved rows are not counted. */
        public Moved(
                String name,
                int degree,
                double w2,
                double w2LowerBound,
                double rmsMove,
                double mean,
                List<Results.Constraint> constraints,
                List<Double> curve,
                List<Results.StatisticTarget> statistics) {
            this(name, degree, w2, w2LowerBound, rmsMove, Double.NaN, mean, constraints, curve, statistics);
        }

        /** A column whose quantiles no rule bears on. */
        public static Moved of(String name, List<Results.StatisticTarget> statistics) {
            return new Moved(name, 0, Double.NaN, Double.NaN, Double.NaN, Double.NaN, List.of(), List.of(), statistics);
        }

        /** One entry for each column, in which the statistics of its later moves join those of its first. */
        public static List<Results.Moved> merged(Stream<Results.Moved> moves) {
            Map<String, Results.Moved> columns = new LinkedHashMap<>();
            moves.forEach(move -> columns.merge(move.name(), move, Moved::joined));
            return List.copyOf(columns.values());
        }

        private static Moved joined(Results.Moved a, Results.Moved b) {
            List<Results.StatisticTarget> all = new ArrayList<>(a.statistics());
            all.addAll(b.statistics());
            List<Results.Constraint> met = a.constraints();
            return new Moved(
                    a.name(),
                    a.degree(),
                    a.w2(),
                    a.w2LowerBound(),
                    a.rmsMove(),
                    a.movedShare(),
                    a.mean(),
                    met,
                    a.curve(),
                    all);
        }
    }

    public record StatisticTarget(
            String column,
            String statistic,
            double level,
            @Nullable String category,
            @StoredAs(Layout.IF_ANY) @Nullable String with,
            double observed,
            double target,
            double achieved,
            double error)
            implements Results.StatisticTarget {}

    public record Constraint(
            double level, @StoredAs(Layout.QUANTILES) double observed, double target, double achieved, double mass)
            implements Results.Constraint {}

    public record Outcome(
            @StoredAs(Layout.NESTED) Map<String, Double> metrics,
            @StoredAs(Layout.IF_ANY) List<List<Double>> migration,
            Map<String, Double> errors,
            Map<String, Results.Interval> intervals,
            Map<String, Double> shapley,
            Map<String, Double> shapleyErrors,
            List<Results.Overtake> overtakes,
            List<Results.Slice> slices,
            @StoredAs(Layout.IF_ANY) List<ValidationResults.Grade> calibration,
            @StoredAs(Layout.IF_ANY) Map<String, ValidationResults.Parity> fairness,
            @StoredAs(Layout.IF_ANY) @Nullable Outcome challenger)
            implements Results.Outcome {
        public Outcome {
            calibration = List.copyOf(calibration);
            fairness = frozen(fairness);
            migration = List.copyOf(migration);
            metrics = frozen(metrics);
            errors = frozen(errors);
            intervals = frozen(intervals);
            shapley = frozen(shapley);
            shapleyErrors = frozen(shapleyErrors);
            overtakes = List.copyOf(overtakes);
            slices = List.copyOf(slices);
        }

        public Outcome withSlices(List<Results.Slice> others) {
            return new Outcome(
                    metrics,
                    migration,
                    errors,
                    intervals,
                    shapley,
                    shapleyErrors,
                    overtakes,
                    others,
                    calibration,
                    fairness,
                    challenger);
        }

        /** This outcome with what only the baseline has, and with the same of any challenger. */
        public Outcome atBaseline(
                Map<String, Results.Interval> more,
                Map<String, Double> moreErrors,
                List<ValidationResults.Grade> grades,
                @Nullable Outcome second) {
            Map<String, Results.Interval> all = new LinkedHashMap<>(intervals);
            all.putAll(more);
            Map<String, Double> bounds = new LinkedHashMap<>(errors);
            bounds.putAll(moreErrors);
            return new Outcome(
                    metrics,
                    migration,
                    bounds,
                    all,
                    shapley,
                    shapleyErrors,
                    overtakes,
                    slices,
                    grades,
                    fairness,
                    second);
        }

        /** An outcome that has nothing but these metrics. */
        public static Outcome of(Map<String, Double> metrics) {
            return new Outcome(
                    metrics, List.of(), Map.of(), Map.of(), Map.of(), Map.of(), List.of(), List.of(), List.of(),
                    Map.of(), null);
        }
    }

    /** @param weightedRows what its rows count as under their weights; NaN where each counts once */
    public record Slice(
            String column,
            @Nullable String value,
            boolean pooled,
            long rows,
            @StoredAs(Layout.IF_ANY) double weightedRows,
            @StoredAs(Layout.NESTED) Map<String, Double> metrics,
            @StoredAs(Layout.IF_ANY) List<List<Double>> migration,
            Map<String, Double> errors,
            @StoredAs(Layout.IF_ANY) @Nullable Outcome challenger)
            implements Results.Slice {
        public Slice {
            migration = List.copyOf(migration);
            metrics = frozen(metrics);
            errors = frozen(errors);
        }
    }

    /** @param judgedOnce whether the gate reads no figure of any stress, and so has no θ */
    public record Verdict(
            @StoredAs(Layout.INLINE) Gate gate,
            @StoredAs(Layout.IF_ANY) @Nullable String each,
            @StoredAs(Layout.IF_ANY) long minRows,
            @StoredAs(Layout.IF_ANY) boolean judgedOnce,
            List<Results.Failure> failures,
            @StoredAs(Layout.IF_ANY) List<Results.Failure> baselineFailures,
            @StoredAs(Layout.IF_ANY) @Nullable String inconclusive,
            @StoredAs(Layout.IF_ANY) List<String> untested,
            @StoredAs(Layout.IN_BREAKS) @Nullable Failure below,
            @StoredAs(Layout.IN_BREAKS) @Nullable Failure above,
            List<Double> searched,
            @StoredAs(Layout.IF_ANY) List<Results.Breaks> breaksByStress)
            implements Results.Verdict {
        public static final String CANNOT_FAIL = "cannotFail";
        public static final String TOO_CLOSE = "tooClose";
        public static final String MISSED_TARGET = "missedTarget";
        public static final String UNSURE = "unsure";

        public Verdict {
            failures = List.copyOf(failures);
            baselineFailures = List.copyOf(baselineFailures);
            untested = List.copyOf(untested);
            searched = List.copyOf(searched);
            breaksByStress = List.copyOf(breaksByStress);
        }

        /** This verdict, with the breaking points of all stresses together, and of each named one. */
        public Verdict with(Breaks all, List<Results.Breaks> byStress) {
            return new Verdict(
                    gate,
                    each,
                    minRows,
                    judgedOnce,
                    failures,
                    baselineFailures,
                    inconclusive,
                    untested,
                    all.below(),
                    all.above(),
                    all.searched(),
                    byStress);
        }
    }

    public record Breaks(
            String stress,
            @Nullable Failure below,
            @Nullable Failure above,
            List<Double> searched) implements Results.Breaks {
        public Breaks {
            searched = List.copyOf(searched);
        }
    }

    public record Failure(
            double theta,
            double w2,
            @Nullable String scanned,
            @StoredAs(Layout.IF_ANY) @Nullable String stress,
            @StoredAs(Layout.IF_ANY) @Nullable String group,
            @StoredAs(Layout.IF_ANY) @Nullable String inWords,
            Map<String, Double> values,
            @StoredAs(Layout.IF_ANY) List<Breach> breaches,
            @StoredAs(Layout.TARGETS) Map<String, Map<Double, Double>> targets,
            @StoredAs(Layout.IF_ANY) List<Results.StatisticTarget> statistics)
            implements Results.Failure {
        public Failure {
            statistics = List.copyOf(statistics);
            values = frozen(values);
            breaches = List.copyOf(breaches);
            Map<String, Map<Double, Double>> copies = new LinkedHashMap<>();
            targets.forEach((column, levels) -> copies.put(column, frozen(levels)));
            targets = frozen(copies);
        }
    }

    /**
     * One comparison of a gate that a scenario fails.
     *
     * @param figure the side that is limited, as the gate spells it, or as the results do where it is one name
     * @param excess how far the value lies beyond the limit, in the same unit
     */
    public record Breach(String figure, double value, double limit, double excess) {}

    public record Scanned(
            String column,
            String metric,
            double effect,
            @StoredAs(Layout.IF_ANY) @Nullable String direction,
            @StoredAs(Layout.IF_ANY) @Nullable String category,
            List<Results.Scenario> scenarios)
            implements Results.Scanned {
        public Scanned {
            scenarios = List.copyOf(scenarios);
        }
    }

    public record Check(long rows, List<Double> thetas, long rowsToWrite, List<String> warnings) implements Checked {
        public Check {
            thetas = List.copyOf(thetas);
            warnings = List.copyOf(warnings);
        }
    }

    /** The named stresses, or else any moves of the job's own as one with the empty name. A scan is no stress. */
    public static List<Results.Stressed> stresses(Results results) {
        return results.scenarios().isEmpty()
                ? results.stresses()
                : List.of(new Stressed("", results.columns(), results.scenarios(), (WorstFound) results.worst()));
    }

    /** The user's metrics, each with whether it reads the label. */
    public static Map<String, Boolean> ownMetrics(Results results) {
        return results.model() instanceof Audited model ? model.ownMetrics() : Map.of();
    }

    /** Whether the job made any version of the table besides the baseline. */
    public static boolean isStressed(Results results) {
        return !(results.scenarios().isEmpty()
                && results.stresses().isEmpty()
                && results.scan().isEmpty());
    }

    /** A gate's breaking points under each named stress, or else under the job's own moves. */
    public static List<Results.Breaks> breaks(Results.Verdict verdict) {
        return verdict.breaksByStress().isEmpty()
                ? List.of(new Breaks("", (Failure) verdict.below(), (Failure) verdict.above(), verdict.searched()))
                : verdict.breaksByStress();
    }

    /** Whether a stress changes the rows' weights, and not their values. */
    public static boolean reweights(Results.Stressed stress) {
        return stress.scenarios().stream().anyMatch(Results.Scenario::reweighted);
    }

    /** Whether any stress changes values, so that its rows have no true outcomes. */
    public static boolean movesValues(Results results) {
        return !results.scan().isEmpty() || !stresses(results).stream().allMatch(ResultRecords::reweights);
    }

    /** Whether a gate reads no figure of any stress, and so has no θ. */
    public static boolean judgedOnce(Results.Verdict verdict) {
        return ((Verdict) verdict).judgedOnce();
    }

    public static List<Breach> breaches(Results.Failure failure) {
        return ((Failure) failure).breaches();
    }

    /** What a reader calls a slice's rows. */
    public static String group(Results.Slice slice) {
        return slice.pooled() ? "(all others)" : Objects.requireNonNullElse(slice.value(), "(missing)");
    }

    /** How many rows a group counts as, with any weights. */
    public static double size(Results.Slice slice) {
        double weighted = ((Slice) slice).weightedRows();
        return Double.isNaN(weighted) ? (double) slice.rows() : weighted;
    }

    /** A group's figures, as if it were the whole table. */
    public static Results.Outcome outcome(Results.Slice slice) {
        return bare(slice.metrics(), slice.migration(), slice.errors(), Map.of(), (Outcome) slice.challenger());
    }

    /** An outcome with no more than a condition reads. */
    public static Outcome bare(
            Map<String, Double> metrics,
            List<List<Double>> migration,
            Map<String, Double> errors,
            Map<String, ValidationResults.Parity> fairness,
            @Nullable Outcome challenger) {
        return new Outcome(
                metrics,
                migration,
                errors,
                Map.of(),
                Map.of(),
                Map.of(),
                List.of(),
                List.of(),
                List.of(),
                fairness,
                challenger);
    }

    /** The metrics and the fairness of both models, and the Shapley effects, by the names that gates use. */
    public static Map<String, Double> figures(Results.Outcome outcome) {
        Map<String, Double> figures = new LinkedHashMap<>(outcome.metrics());
        outcome.shapley().forEach((name, effect) -> figures.put("shapley." + name, effect));
        figures.putAll(ValidationRecords.figures(outcome.fairness()));
        Optional.ofNullable(outcome.challenger())
                .ifPresent(second ->
                        figures(second).forEach((name, value) -> figures.put(CHALLENGER + "." + name, value)));
        return figures;
    }

    /** The bounds on the errors of those {@link #figures} that are not exact. */
    public static Map<String, Double> errors(Results.Outcome outcome) {
        Map<String, Double> errors = new LinkedHashMap<>(outcome.errors());
        Optional.ofNullable(outcome.challenger())
                .ifPresent(
                        second -> second.errors().forEach((name, error) -> errors.put(CHALLENGER + "." + name, error)));
        errors.values().removeIf(error -> !(error > 0));
        errors.keySet().removeIf(name -> name.endsWith("Interval"));
        return errors;
    }

    /**
     * The scenarios of one stress, or of one column of a scan.
     *
     * @param name the stress's or the column's; empty for the job's own moves
     */
    public record Series(String name, boolean scanned, List<Results.Scenario> scenarios) {}

    /** Every scenario: those of the stresses, and then those of the scan. */
    public static List<Series> series(Results results) {
        return Lists.concat(
                Lists.map(stresses(results), stress -> new Series(stress.name(), false, stress.scenarios())),
                Lists.map(results.scan(), scanned -> new Series(scanned.column(), true, scanned.scenarios())));
    }

    /** A copy that keeps the order. */
    static <K, V> Map<K, V> frozen(Map<K, V> map) {
        return Collections.unmodifiableMap(new LinkedHashMap<>(map));
    }
}
