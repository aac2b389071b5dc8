package io.qstress.internal.results;

import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.WorstResults;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The values behind {@link Results#worst()}. Their components are fields of {@code results.json}, as those of the {@link ResultRecords} are. */
public final class FoundRecords {
    private FoundRecords() {}

    public record WorstFound(
            String metric,
            boolean raised,
            double baseline,
            double value,
            double budget,
            double size,
            @StoredAs(Layout.IF_ANY) @Nullable String until,
            @StoredAs(Layout.UNLESS_NULL) @Nullable Boolean met,
            @StoredAs(Layout.IF_ANY) double heldOut,
            long searchedRows,
            @Nullable String inWords,
            List<Double> sizes,
            List<WorstResults.FoundColumn> columns,
            @StoredAs(Layout.REASONS) Map<String, String> notSearched,
            @StoredAs(Layout.PERTURBATIONS) List<Perturbation> perturb)
            implements WorstResults {
        public WorstFound {
            sizes = List.copyOf(sizes);
            columns = List.copyOf(columns);
            notSearched = ResultRecords.frozen(notSearched);
            perturb = List.copyOf(perturb);
        }
    }

    public record FoundColumn(
            String name,
            double size,
            @Nullable String inWords,
            double alone,
            @StoredAs(Layout.IF_ANY) @Nullable String aloneInWords,
            @StoredAs(Layout.IF_ANY) List<WorstResults.MovedQuantile> quantiles,
            @StoredAs(Layout.IF_ANY) List<WorstResults.WeightedCell> cells)
            implements WorstResults.FoundColumn {
        public FoundColumn {
            quantiles = List.copyOf(quantiles);
            cells = List.copyOf(cells);
        }

        /** A column's part in a stress, with empty words where nothing happens to it. */
        public static FoundColumn of(
                String name,
                double size,
                String words,
                List<WorstResults.MovedQuantile> quantiles,
                List<WorstResults.WeightedCell> cells) {
            return new FoundColumn(name, size, words.isEmpty() ? null : words, Double.NaN, null, quantiles, cells);
        }

        /** The same, with the least stress of this column alone that meets a condition. */
        public FoundColumn alone(double leastSize, @Nullable String words) {
            return new FoundColumn(name, size, inWords, leastSize, words, quantiles, cells);
        }
    }

    public record MovedQuantile(double level, double observed, double moved) implements WorstResults.MovedQuantile {}

    public record WeightedCell(String cell, double factor, double before, double after)
            implements WorstResults.WeightedCell {}
}
