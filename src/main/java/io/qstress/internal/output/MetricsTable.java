package io.qstress.internal.output;

import io.qstress.api.Results;
import io.qstress.internal.results.DriftRecords;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.text.Csv;
import io.qstress.internal.text.Numbers;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The metrics as flat rows: one for the baseline, which also has the figures of any drift and of the stated directions, and one for each scenario. */
public final class MetricsTable {
    /**
     * @param column the stress, or the column that a scan moved, or null
     * @param scanned whether it is a column
     * @param theta null for the baseline
     * @param values W2, the metrics and the Shapley effects, by the names that gates use
     */
    record Line(
            @Nullable String column,
            boolean scanned,
            @Nullable Double theta,
            Map<String, Double> values) {}

    private MetricsTable() {}

    static List<Line> lines(Results results) {
        List<Line> lines = new ArrayList<>(List.of(line(null, false, null, 0, results.baseline())));
        lines.get(0).values().putAll(DriftRecords.figures(results.drift()));
        lines.get(0).values().putAll(ValidationRecords.figures(results.monotone()));
        for (ResultRecords.Series series : ResultRecords.series(results)) {
            series.scenarios()
                    .forEach(s -> lines.add(line(
                            series.name().isEmpty() ? null : series.name(),
                            series.scanned(),
                            s.theta(),
                            s.w2(),
                            s.outcome())));
        }
        return lines;
    }

    private static Line line(
            @Nullable String column, boolean scanned, @Nullable Double theta, double w2, Results.Outcome outcome) {
        Map<String, Double> values = new LinkedHashMap<>(Map.of("w2", w2));
        values.putAll(ResultRecords.figures(outcome));
        return new Line(column, scanned, theta, values);
    }

    public static void writeCsv(Results results, Writer out) throws IOException {
        List<Line> lines = lines(results);
        List<String> names = lines.stream()
                .flatMap(line -> line.values().keySet().stream())
                .distinct()
                .toList();
        // Named stresses have a column, and so has a scan. A job with neither has the scan's, which is empty.
        boolean named = !results.stresses().isEmpty();
        boolean scan = !named || !results.scan().isEmpty();
        List<String> header = new ArrayList<>(List.of("scenario"));
        header.addAll(named ? scan ? List.of(Folder.STRESS, "column") : List.of(Folder.STRESS) : List.of("column"));
        header.add("theta");
        names.forEach(name -> header.add(Csv.inert(name)));
        out.write(Csv.line(header.toArray(String[]::new)));
        for (Line line : lines) {
            List<@Nullable String> cells = new ArrayList<>();
            cells.add(line.theta() == null ? "baseline" : "moved");
            String series = line.column() == null ? null : Csv.inert(line.column());
            if (named) {
                cells.add(line.scanned() ? null : series);
            }
            if (scan) {
                cells.add(line.scanned() ? series : null);
            }
            cells.add(cell(line.theta()));
            names.forEach(name -> cells.add(cell(line.values().get(name))));
            out.write(Csv.line(cells.toArray(String[]::new)));
        }
    }

    private static @Nullable String cell(@Nullable Double value) {
        return value == null || !Double.isFinite(value) ? null : Numbers.exact(value);
    }
}
