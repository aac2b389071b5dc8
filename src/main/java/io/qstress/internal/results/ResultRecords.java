package io.qstress.internal.results;

import io.qstress.api.Checked;
import io.qstress.api.Gate;
import io.qstress.api.Results;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The values behind {@link Results} and {@link Checked}. They are records out of sight, so that they can gain
 * components. Their components are also the fields of {@code results.json}, in order, so renaming one changes that
 * format.
 */
public final class ResultRecords {
    private ResultRecords() {}

    public record All(
            long rows,
            List<String> warnings,
            List<Results.Observed> columns,
            @Nullable Audited model,
            Results.Outcome baseline,
            List<Results.Scenario> scenarios,
            List<Results.Verdict> gates,
            List<Results.Scanned> scan,
            @StoredAs(Layout.REASONS) Map<String, String> notScanned)
            implements Results {
        public All {
            warnings = List.copyOf(warnings);
            columns = List.copyOf(columns);
            scenarios = List.copyOf(scenarios);
            gates = List.copyOf(gates);
            scan = List.copyOf(scan);
            notScanned = frozen(notScanned);
        }
    }

    public record Audited(
            String kind,
            String sha256,
            List<String> features,
            String score,
            @Nullable Reconciled reconciled) implements Results.AuditedModel {
        public Audited {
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

    public record Scenario(
            double theta,
            double w2,
            List<Results.Moved> columns,
            @StoredAs(Layout.INLINE) Results.Outcome outcome) implements Results.Scenario {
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
            double mean,
            List<Results.Constraint> constraints,
            @StoredAs(Layout.QUANTILES) List<Double> curve)
            implements Results.Moved {
        public Moved {
            constraints = List.copyOf(constraints);
            curve = List.copyOf(curve);
        }
    }

    public record Constraint(
            double level, @StoredAs(Layout.QUANTILES) double observed, double target, double achieved, double mass)
            implements Results.Constraint {}

    public record Outcome(
            @StoredAs(Layout.NESTED) Map<String, Double> metrics,
            Map<String, Double> errors,
            Map<String, Results.Interval> intervals,
            Map<String, Double> shapley,
            Map<String, Double> shapleyErrors,
            List<Results.Overtake> overtakes,
            List<Results.Slice> slices)
            implements Results.Outcome {
        public Outcome {
            metrics = frozen(metrics);
            errors = frozen(errors);
            intervals = frozen(intervals);
            shapley = frozen(shapley);
            shapleyErrors = frozen(shapleyErrors);
            overtakes = List.copyOf(overtakes);
            slices = List.copyOf(slices);
        }
    }

    public record Slice(
            String column,
            @Nullable String value,
            boolean pooled,
            long rows,
            @StoredAs(Layout.NESTED) Map<String, Double> metrics,
            Map<String, Double> errors)
            implements Results.Slice {
        public Slice {
            metrics = frozen(metrics);
            errors = frozen(errors);
        }
    }

    public record Verdict(
            @StoredAs(Layout.INLINE) Gate gate,
            List<Results.Failure> failures,
            @StoredAs(Layout.IN_BREAKS) Results.@Nullable Failure below,
            @StoredAs(Layout.IN_BREAKS) Results.@Nullable Failure above,
            List<Double> searched)
            implements Results.Verdict {
        /** Spelt out, since javac 17 drops the nullness of a qualified type from a compact constructor. */
        public Verdict(
                Gate gate,
                List<Results.Failure> failures,
                Results.@Nullable Failure below,
                Results.@Nullable Failure above,
                List<Double> searched) {
            this.searched = List.copyOf(searched);
            this.gate = gate;
            this.failures = List.copyOf(failures);
            this.below = below;
            this.above = above;
        }
    }

    public record Failure(
            double theta,
            double w2,
            @Nullable String scanned,
            Map<String, Double> values,
            @StoredAs(Layout.TARGETS) Map<String, Map<Double, Double>> targets)
            implements Results.Failure {
        public Failure {
            values = frozen(values);
            Map<String, Map<Double, Double>> copies = new LinkedHashMap<>();
            targets.forEach((column, levels) -> copies.put(column, frozen(levels)));
            targets = frozen(copies);
        }
    }

    public record Scanned(String column, String metric, double effect, List<Results.Scenario> scenarios)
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

    /** Every scenario, by the column that a scan moved in it; outside a scan, under the empty name. */
    public static Map<String, List<Results.Scenario>> sweeps(Results results) {
        Map<String, List<Results.Scenario>> sweeps = new LinkedHashMap<>();
        results.scan().forEach(scanned -> sweeps.put(scanned.column(), scanned.scenarios()));
        return sweeps.isEmpty() ? Map.of("", results.scenarios()) : sweeps;
    }

    /** A copy that keeps the order. */
    private static <K, V> Map<K, V> frozen(Map<K, V> map) {
        return Collections.unmodifiableMap(new LinkedHashMap<>(map));
    }
}
