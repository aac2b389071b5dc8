package io.qstress.internal.results;

import io.qstress.api.DriftResults;
import io.qstress.api.Mode;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The values behind {@link DriftResults}. Their components are fields of {@code results.json}, as those of the {@link ResultRecords} are. */
public final class DriftRecords {
    /** The first part of the name of each figure that gates and the history take from these results. */
    public static final String DRIFT = "drift";

    public static final String PSI = "psi";
    public static final String UNSEEN = "unseen";
    public static final String EXPECTED = "expected";
    public static final String UNEXPLAINED = "unexplained";
    public static final String CONTRIBUTIONS = "contributions";

    private DriftRecords() {}

    /** @param laterErrors the bounds on the errors of the later table's metrics that are not exact */
    public record Explained(
            long rows,
            List<DriftResults.Compared> columns,
            Map<String, DriftResults.Change> metrics,
            @StoredAs(Layout.NESTED) Map<String, Double> later,
            Map<String, Double> laterErrors,
            @StoredAs(Layout.REASONS) Map<String, String> notCompared)
            implements DriftResults {
        public Explained {
            columns = List.copyOf(columns);
            metrics = ResultRecords.frozen(metrics);
            later = ResultRecords.frozen(later);
            laterErrors = ResultRecords.frozen(laterErrors);
            notCompared = ResultRecords.frozen(notCompared);
        }
    }

    public record Compared(
            String name,
            double psi,
            double unseen,
            @Nullable String inWords,
            List<DriftResults.Cell> cells) implements DriftResults.Compared {
        public Compared {
            cells = List.copyOf(cells);
        }
    }

    public record Cell(String cell, double before, double after) implements DriftResults.Cell {}

    public record Change(
            Mode mode,
            double before,
            double after,
            double expected,
            Map<String, Double> contributions,
            Map<String, Double> errors,
            double unexplained,
            double chance,
            double bound,
            @StoredAs(Layout.IF_ANY) double effectiveRows,
            @StoredAs(Layout.IF_ANY) List<String> unsure)
            implements DriftResults.Change {
        public Change {
            contributions = ResultRecords.frozen(contributions);
            errors = ResultRecords.frozen(errors);
            unsure = List.copyOf(unsure);
        }
    }

    /** Every figure, by the name that gates and the history use. There is none without results. */
    public static Map<String, Double> figures(@Nullable DriftResults drift) {
        Map<String, Double> figures = new LinkedHashMap<>();
        if (drift == null) {
            return figures;
        }
        drift.later().forEach((metric, value) -> figures.put(name(metric), value));
        drift.columns().forEach(column -> figures.put(name(PSI, column.name()), column.psi()));
        drift.columns().forEach(column -> figures.put(name(UNSEEN, column.name()), column.unseen()));
        drift.metrics().forEach((metric, change) -> {
            figures.put(name(EXPECTED, metric), change.expected());
            figures.put(name(UNEXPLAINED, metric), change.unexplained());
            change.contributions().forEach((column, part) -> figures.put(name(CONTRIBUTIONS, metric, column), part));
        });
        return figures;
    }

    /** The bounds on the errors of those {@link #figures} that are not exact. A sampled contribution gets two standard errors. */
    public static Map<String, Double> errors(Explained drift) {
        Map<String, Double> errors = new LinkedHashMap<>();
        drift.laterErrors().forEach((metric, error) -> errors.put(name(metric), error));
        drift.metrics().forEach((metric, change) -> {
            errors.put(name(EXPECTED, metric), change.bound());
            errors.put(
                    name(UNEXPLAINED, metric),
                    change.bound() + drift.laterErrors().getOrDefault(metric, 0.0));
            change.contributions()
                    .keySet()
                    .forEach(column -> errors.put(
                            name(CONTRIBUTIONS, metric, column),
                            change.bound() + 2 * change.errors().getOrDefault(column, 0.0)));
        });
        errors.values().removeIf(error -> !(error > 0));
        return errors;
    }

    /** The names of those {@link #figures} that are unsure parts. */
    public static Set<String> unsure(Explained drift) {
        Set<String> names = new HashSet<>();
        drift.metrics().forEach((metric, change) -> {
            if (!change.unsure().isEmpty()) {
                Collections.addAll(names, name(EXPECTED, metric), name(UNEXPLAINED, metric));
                change.contributions().keySet().forEach(column -> names.add(name(CONTRIBUTIONS, metric, column)));
            }
        });
        return names;
    }

    /** The metric of which a figure is the later or the expected value; else the figure's own name. */
    public static String metricOf(String figure) {
        return figure.replaceFirst("(?i)^" + DRIFT + "\\.(" + EXPECTED + "\\.)?", "");
    }

    private static String name(String... parts) {
        return DRIFT + "." + String.join(".", parts);
    }
}
