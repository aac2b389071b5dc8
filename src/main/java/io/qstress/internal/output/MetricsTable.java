package io.qstress.internal.output;

import io.qstress.api.Results;
import io.qstress.internal.results.DriftRecords;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Csv;
import io.qstress.internal.text.Numbers;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The metrics as flat rows: one for the baseline, which also has the figures of any drift, and one for each scenario. */
public final class MetricsTable {
    /**
     * @param column the stress, or the column that a scan moved, or null
     * @param theta null for the baseline
     * @param values W2, the metrics and the Shapley effects, by the names that gates use
     */
    record Line(@Nullable String column, @Nullable Double theta, Map<String, Double> values) {}

    private MetricsTable() {}

    static List<Line> lines(Results results) {
        List<Line> lines = new ArrayList<>(List.of(line(null, null, 0, results.baseline())));
        lines.get(0).values().putAll(DriftRecords.figures(results.drift()));
        ResultRecords.sweeps(results)
                .forEach((column, scenarios) -> scenarios.forEach(
                        s -> lines.add(line(column.isEmpty() ? null : column, s.theta(), s.w2(), s.outcome()))));
        return lines;
    }

    private static Line line(@Nullable String column, @Nullable Double theta, double w2, Results.Outcome outcome) {
        Map<String, Double> values = new LinkedHashMap<>(Map.of("w2", w2));
        values.putAll(ResultRecords.figures(outcome));
        return new Line(column, theta, values);
    }

    public static void writeCsv(Results results, Writer out) throws IOException {
        List<Line> lines = lines(results);
        List<String> names = lines.stream()
                .flatMap(line -> line.values().keySet().stream())
                .distinct()
                .toList();
        List<String> header =
                new ArrayList<>(List.of("scenario", results.stresses().isEmpty() ? "column" : Folder.STRESS, "theta"));
        names.forEach(name -> header.add(Csv.inert(name)));
        out.write(Csv.line(header.toArray(String[]::new)));
        for (Line line : lines) {
            List<@Nullable String> cells = new ArrayList<>();
            cells.add(line.theta() == null ? "baseline" : "moved");
            cells.add(line.column() == null ? null : Csv.inert(line.column()));
            cells.add(cell(line.theta()));
            names.forEach(name -> cells.add(cell(line.values().get(name))));
            out.write(Csv.line(cells.toArray(String[]::new)));
        }
    }

    private static @Nullable String cell(@Nullable Double value) {
        return value == null || !Double.isFinite(value) ? null : Numbers.exact(value);
    }
}
