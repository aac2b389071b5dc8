package io.qstress.api;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a run found: the contents of {@code results.json}.
 *
 * <p>Only qstress implements this interface and those within it, and later versions may add methods to them. Their
 * instances are immutable, and equal where they hold the same.
 */
public interface Results {
    /** The input's rows, after its filter. */
    long rows();

    /** Whatever a reader should know before trusting the figures, in plain sentences. */
    List<String> warnings();

    /** The perturbed columns as they were observed; empty where there are named stresses, which have their own. */
    List<Observed> columns();

    /** The model that was audited; null where there was none, and in results that version 0.1.0 wrote. */
    @Nullable
    AuditedModel model();

    /** The second model, or null where there was none. */
    @Nullable
    AuditedModel challenger();

    /** The model on the untouched rows. */
    Outcome baseline();

    /** One for each θ, rising; empty where there are named stresses, and where there is no stress. A scan has its own. */
    List<Scenario> scenarios();

    /** What the search for the worst stress found; null where there was none, and where there are named stresses, which have their own. */
    default @Nullable WorstResults worst() {
        return null;
    }

    /** How the later table differs, and what that did to the model; null where there was none. */
    default @Nullable DriftResults drift() {
        return null;
    }

    /** The named stresses, in the order in which they were given. */
    List<Stressed> stresses();

    /** The gates, in the order in which they were given. */
    List<Verdict> gates();

    /** The scanned columns, largest effect first. */
    List<Scanned> scan();

    /** The model's inputs that a scan left out, each with the reason. */
    Map<String, String> notScanned();

    /** At most a dozen observations about the model, the gravest first. */
    default List<ValidationResults.Finding> findings() {
        return List.of();
    }

    /** How far the scores go against each input's direction: the stated ones in their order, and then those that an audit found. */
    default List<ValidationResults.Reversals> monotone() {
        return List.of();
    }

    /** Where the model is biased, then where it is wrong, then where it flips. Within each kind, the clearest comes first. */
    default List<ValidationResults.Segment> segments() {
        return List.of();
    }

    /** The same for the second model. */
    default List<ValidationResults.Segment> challengerSegments() {
        return List.of();
    }

    /** What the search for segments looked at; null where there was none. */
    default ValidationResults.@Nullable SegmentSearch segmentSearch() {
        return null;
    }

    /** What an audit added to the job; null where there was none. */
    default ValidationResults.@Nullable AuditParts audit() {
        return null;
    }

    /** Whether every gate holds at every θ. True where there are none. */
    default boolean passed() {
        return gates().stream().allMatch(Verdict::passed);
    }

    /**
     * The scenario of one θ.
     *
     * @throws InvalidJobException if that θ was not run
     */
    default Scenario scenario(double theta) {
        Require.that(
                stresses().isEmpty(),
                "Cannot find theta %s among several stresses: choose one first, with stress(name).",
                theta);
        return among(scenarios(), theta);
    }

    /**
     * One of the named stresses.
     *
     * @throws InvalidJobException if none has this name
     */
    default Stressed stress(String name) {
        return stresses().stream()
                .filter(stress -> stress.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new InvalidJobException("Cannot find the stress " + name + ": choose from "
                        + stresses().stream().map(Stressed::name).toList() + "."));
    }

    private static Scenario among(List<Scenario> scenarios, double theta) {
        return scenarios.stream()
                .filter(scenario -> scenario.theta() == theta)
                .findFirst()
                .orElseThrow(() -> new InvalidJobException("Cannot find theta " + theta + ": choose from "
                        + scenarios.stream().map(Scenario::theta).toList() + "."));
    }

    /** The table and the model under one named stress. */
    interface Stressed {
        /** Its name. */
        String name();

        /** The columns that it perturbs, as they were observed. */
        List<Observed> columns();

        /** One for each of its θ, rising. */
        List<Scenario> scenarios();

        /** What the search for it found, or null where its moves were given. */
        default @Nullable WorstResults worst() {
            return null;
        }

        /**
         * The scenario of one θ.
         *
         * @throws InvalidJobException if that θ was not run
         */
        default Scenario scenario(double theta) {
            return among(scenarios(), theta);
        }
    }

    /** Which model was audited, and how it was fed and read. */
    interface AuditedModel {
        /** The name that the job gives it, or else that of its file or its class. Null in results that 0.2.0 or 0.1.0 stored. */
        default @Nullable String name() {
            return null;
        }

        /** Its key in a job file, such as {@code onnx}. */
        String kind();

        /** The SHA-256 of its file or its text, in hexadecimal. docs/outputs.md defines it for each kind. */
        String sha256();

        /** Its inputs, in its order. */
        List<String> features();

        /** What the score is: {@code probability}, {@code margin}, {@code class} or {@code number}. */
        String score();

        /** Which of its own classes counts as positive. Null unless the task is binary, the model names its classes, and the job has no transform and no output index. */
        @Nullable
        String positiveClass();

        /** What scored it: {@code trees} where qstress walked its trees itself, and else its {@link #kind()}. Null in results that 0.2.0 or 0.1.0 stored. */
        default @Nullable String scoredBy() {
            return kind();
        }

        /** Why the model's own library scored it, though it has trees and the job allows walking them; else null. */
        default @Nullable String notWalked() {
            return null;
        }

        /** How the baseline agrees with stored scores, or null where that was not asked. */
        @Nullable
        Reconciled reconciled();
    }

    /** A baseline that reproduces a column of stored scores. */
    interface Reconciled {
        /** The column. */
        String column();

        /** The largest absolute difference that was allowed. */
        double within();

        /** The rows that were compared. */
        long rows();

        /** The rows that were passed over, since the column has no value in them. */
        long skipped();

        /** The largest absolute difference that was found. */
        double largestDifference();
    }

    /** A perturbed column before it moves. With a subgroup, the figures are the subgroup's. */
    interface Observed {
        /** The column's name in the table. */
        String name();

        /** The rows that take a rank. */
        long count();

        /** The rows that take none: nulls, NaN, infinities and declared codes. */
        long missing();

        /** The mean of the ranked rows. */
        double mean();

        /** A bound on the error of any interpolated rank, as a share of the rows. Constrained ranks are exact. */
        double rankError();

        /** The W2 with every target at its observed quantile: what the smoothing alone costs. */
        double smoothingW2();

        /** With an automatic degree, the W2 at each degree that was tried. */
        Map<Integer, Double> w2ByDegree();
    }

    /** The table and the model at one θ. */
    interface Scenario {
        /** The intensity. */
        double theta();

        /** The root of the sum of the columns' squared W2; NaN where none has one. */
        double w2();

        /** Whether the rows' weights changed, and not their values. */
        boolean reweighted();

        /** What the stress does at this θ, such as "income down 10%". The wording may change. Null where nothing is asked to move, and in results that 0.2.0 or 0.1.0 stored. */
        default @Nullable String inWords() {
            return null;
        }

        /** The moved columns. */
        List<Moved> columns();

        /** The model on the moved rows. */
        Outcome outcome();
    }

    /** A perturbed column at one θ. */
    interface Moved {
        /** The column's name in the table. */
        String name();

        /** The polynomials' degree, or 0 where there are none. */
        int degree();

        /** The projection's distance from the observed distribution; NaN where no number becomes another. */
        double w2();

        /** The certificate: no curve of this smoothing and degree that obeys is nearer. */
        double w2LowerBound();

        /** The root mean square of how far the delivered rows moved. */
        double rmsMove();

        /** Where quantiles move under {@link Smoothing#NONE}, the share of the column's ranked rows whose value changes. NaN for any other move. */
        default double movedShare() {
            return Double.NaN;
        }

        /** The mean of the delivered rows. */
        double mean();

        /** The constraints, by rising level. */
        List<Constraint> constraints();

        /** The projected quantile function at 0, 0.01, ..., 1; empty where only shares or the missing rate move. */
        List<Double> curve();

        /** The statistics, shares and correlations that the rules bear on. */
        List<StatisticTarget> statistics();
    }

    /** One statistic, and how the delivered rows meet its target. */
    interface StatisticTarget {
        /** The column's name in the table. */
        String column();

        /** {@code mean}, {@code sd}, {@code tailMean}, {@code missingRate}, {@code share}, {@code shockedRate} or {@code correlation}. */
        String statistic();

        /** A tail mean's level; else NaN. */
        double level();

        /** A share's category; else null. */
        @Nullable
        String category();

        /** A correlation's other column; else null. */
        @Nullable
        String with();

        /** The statistic before the move. */
        double observed();

        /** Where it should go. */
        double target();

        /** The statistic of the delivered rows. */
        double achieved();

        /** A bound on how far the delivered rows miss the target. */
        double error();
    }

    /** One constraint, and how the delivered rows meet it. */
    interface Constraint {
        /** The level. */
        double level();

        /** The quantile before the move. */
        double observed();

        /** Where it should go. */
        double target();

        /** The quantile of the delivered rows, after rounding. */
        double achieved();

        /** The share of the delivered rows that sit exactly on the target. */
        double mass();
    }

    /** What the model did on one version of the table. Without a model, everything here is empty. */
    interface Outcome {
        /** By the names that gates use. A class's rate is {@code classRates.NAME}. NaN means no value. */
        Map<String, Double> metrics();

        /** For the metrics that are not exact, a bound on the absolute error. One such as {@code aucInterval} bounds the error of that interval's centre. */
        Map<String, Double> errors();

        /** 95% intervals for the rates, the mean, and their changes from the baseline. The baseline also has those of {@code auc} and a binary {@code gini}. */
        Map<String, Interval> intervals();

        /** Each input's Shapley effect; empty where none was asked for, or the output does not vary. */
        Map<String, Double> shapley();

        /** Each effect's standard error. */
        Map<String, Double> shapleyErrors();

        /** The pairs of inputs whose order of importance differs from the baseline's by more than the noise. */
        List<Overtake> overtakes();

        /** The metrics of each group. */
        List<Slice> slices();

        /** For each grade at the baseline, the weight of its rows that is now in each grade. Empty without grades. */
        List<List<Double>> migration();

        /** At the baseline of a binary model with a label, how the scores match the outcomes in each grade; else empty. */
        default List<ValidationResults.Grade> calibration() {
            return List.of();
        }

        /** How the favourable decisions fall among groups, by the name of each column that was asked about. */
        default Map<String, ValidationResults.Parity> fairness() {
            return Map.of();
        }

        /**
         * The second model on the same rows, or null where there is none. Its intervals also cover its differences from the
         * first, under names such as {@code meanDifference}. Its groups' figures stand in the first model's {@link #slices()}.
         */
        @Nullable
        Outcome challenger();

        /**
         * One of the {@link #metrics()}.
         *
         * @throws InvalidJobException if this model and task have no such metric
         */
        default double metric(String name) {
            Double value = metrics().get(name);
            if (value == null) {
                throw new InvalidJobException("Cannot find the metric " + name + ": choose from "
                        + metrics().keySet() + ".");
            }
            return value;
        }
    }

    /** A 95% interval, which covers the sampling of independent rows and nothing else. */
    record Interval(double low, double high) {}

    /** The input {@code rose} mattered less than {@code fell} at the baseline, and matters more at this θ. */
    record Overtake(String rose, String fell) {}

    /** The metrics of the rows that share a value, as it was before any move. */
    interface Slice {
        /** The column that was sliced. */
        String column();

        /** The value as text, or a range such as {@code (25, 60]}; null for the rows that have none, and for the pooled group. */
        @Nullable
        String value();

        /** True for the one group that holds all values beyond the 50 most common. */
        boolean pooled();

        /** The group's rows. */
        long rows();

        /** As in {@link Outcome#metrics()}. */
        Map<String, Double> metrics();

        /** As in {@link Outcome#errors()}. */
        Map<String, Double> errors();

        /** As in {@link Outcome#migration()}. */
        List<List<Double>> migration();

        /** The second model on the same rows, or null where there is none. */
        @Nullable
        Outcome challenger();
    }

    /** How a gate fared. */
    interface Verdict {
        /** The gate. */
        Gate gate();

        /** The column in each of whose groups it had to hold, or null where it was about the whole table. */
        @Nullable
        String each();

        /** The groups of fewer rows, counted as the weights count them, were passed over. It is 0 for a gate about the whole table. */
        long minRows();

        /** Where it failed, by stress and rising θ. */
        List<Failure> failures();

        /** Where the untouched rows already fail it: once, or once for each such group. These do not count against {@link #passed()}. */
        List<Failure> baselineFailures();

        /**
         * Why {@link #passed()} is not to be relied on, or null where it is: {@code cannotFail} where no figure that the stresses
         * could give would break the gate, {@code tooClose} where the verdict turns on a figure's error,
         * {@code missedTarget} where the rows fell well short of a target, or {@code unsure} where it reads parts of a drift that are. A warning says more.
         */
        @Nullable
        String inconclusive();

        /** The named stresses that cannot make it fail, since they change nothing that it reads. */
        List<String> untested();

        /** The failure nearest 0 among θ ≤ 0, if breaking points were asked for and there is one. */
        @Nullable
        Failure below();

        /** The same among θ ≥ 0. */
        @Nullable
        Failure above();

        /** The least and the greatest θ that the search for breaking points covered; empty where there was no search, or nothing depends on θ. */
        List<Double> searched();

        /** The breaking points under each named stress. {@link #below()} and {@link #above()} are the nearest of all. */
        List<Breaks> breaksByStress();

        /** Whether the gate holds at every θ of the run. A breaking point between those does not count. */
        default boolean passed() {
            return failures().isEmpty();
        }
    }

    /** Where a gate breaks under one named stress. */
    interface Breaks {
        /** The stress's name. */
        String stress();

        /** As {@link Verdict#below()}. */
        @Nullable
        Failure below();

        /** As {@link Verdict#above()}. */
        @Nullable
        Failure above();

        /** As {@link Verdict#searched()}. */
        List<Double> searched();
    }

    /** A scenario in which a gate fails. */
    interface Failure {
        /** The intensity. */
        double theta();

        /** The scenario's W2. */
        double w2();

        /** In a scan, the column that moved; else null. */
        @Nullable
        String scanned();

        /** The named stress, if any. */
        @Nullable
        String stress();

        /**
         * For a gate on each group, the one that failed: its value or range, or {@code (missing)}. Else null.
         */
        @Nullable
        String group();

        /** As {@link Scenario#inWords()}. */
        default @Nullable String inWords() {
            return null;
        }

        /** The metrics that the gate reads, as they were there. */
        Map<String, Double> values();

        /** For each moved column, the target of each level that has left its observed quantile. */
        Map<String, Map<Double, Double>> targets();

        /** The other targets that have left their observed values. Nothing is achieved in these, so that is NaN. */
        List<StatisticTarget> statistics();
    }

    /** One column of a scan, which moved while all others stayed. */
    interface Scanned {
        /** The column's name in the table. */
        String column();

        /** The metric that ranks the columns: by default {@code flipRate} where there are decisions, else {@code meanAbsChange}. */
        String metric();

        /** How far the metric gets from its baseline, at any θ. */
        double effect();

        /**
         * Which way the mean score goes as the column rises, or as its {@link #category} gains: {@code up}, {@code down}, {@code mixed} or {@code none}.
         * Where a level such as {@code expectedLoss} ranks the columns, it is that metric's way. Null where there is neither, and in results that 0.2.0 or 0.1.0 stored.
         */
        default @Nullable String direction() {
            return null;
        }

        /** In a column of categories, the most common one, whose share is moved. Null for a quantity. */
        default @Nullable String category() {
            return null;
        }

        /** One for each θ, rising. */
        List<Scenario> scenarios();
    }
}
