package io.qstress.internal.report;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.metric.Figures;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The stresses side by side: how grades migrate, calibration, the two models, and the worst groups.
 *
 * @param scenarios each stress that is drawn, where its effect is largest
 */
record CommitteeSections(ReportData data, List<ShownScenario> scenarios, Page page, ModelTask task) {
    private static final int MOST_GROUPS = 10;
    private static final int MOST_COMPARED = 4;

    /** More grades than this need the page's whole width. */
    private static final int NARROW = 8;

    void write() {
        if (!task.grades().isEmpty() && ResultRecords.movesValues(data.results())) {
            migration();
        }
        if (hasBrier(data.results().baseline())) {
            calibration();
        }
        if (data.results().challenger() != null) {
            models();
        }
        if (!data.results().baseline().slices().isEmpty()) {
            groups();
        }
    }

    private static boolean hasBrier(Results.Outcome outcome) {
        return !outcome.metrics().getOrDefault("brier", Double.NaN).isNaN();
    }

    private void migration() {
        List<Double> edges = task.grades();
        List<String> tops = Lists.indexed(
                edges.size(),
                g -> Numbers.exact(edges.get(g)) + " (" + data.grades().get(g) + ")");
        List<ShownScenario> moved =
                Lists.filter(scenarios, shown -> !shown.scenario().reweighted());
        page.section("migration", "How the grades migrate", () -> {
            page.paragraph(
                    "A row is a grade at the baseline. Its cells tell where that grade's rows are under the stress, in percent. Orange is a higher score, and blue a lower one.");
            String layout = "div class=\"" + (edges.size() < NARROW ? "charts" : "stack") + "\"";
            page.open(layout, () -> moved.forEach(shown -> page.open("figure", () -> heatMap(shown))));
            page.note("The grades' highest scores are " + String.join(", ", tops) + ". Grade "
                    + data.grades().get(edges.size()) + " is open.");
        });
    }

    private void heatMap(ShownScenario shown) {
        String changed = Sentences.value("gradeChangeRate", shown.outcome().metric("gradeChangeRate"));
        page.text("figcaption", shown.title() + ": " + changed + " change grade");
        List<List<Double>> matrix = shown.outcome().migration();
        String last = data.fit().table().weight() == null ? "Rows" : "Weight";
        List<String> grades = Lists.indexed(
                matrix.size() + 1, g -> g == 0 ? "From" : "to " + data.grades().get(g - 1));
        List<String> header = Lists.concat(grades, List.of(last));
        List<List<Page.Cell>> rows = new ArrayList<>();
        for (int was = 0; was < matrix.size(); was++) {
            double total =
                    matrix.get(was).stream().mapToDouble(weight -> weight).sum();
            List<Page.Cell> row =
                    new ArrayList<>(List.of(new Page.Cell(data.grades().get(was))));
            for (int now = 0; now < matrix.size(); now++) {
                String colour = now > was ? "213 94 0" : now < was ? "0 114 178" : "107 114 128";
                row.add(shaded(matrix.get(was).get(now) / total, colour));
            }
            row.add(new Page.Cell(Numbers.brief(total)));
            rows.add(row);
        }
        page.table(matrix.size() > 2 * NARROW ? "heat dense" : "heat", header, rows);
    }

    private static Page.Cell shaded(double share, String colour) {
        String text = share < 0.0005 ? "<0.1" : String.format(Locale.ROOT, "%.1f", 100 * share);
        String style = "style=\"background:rgb(" + colour + "/" + Math.round(6 + 54 * Math.sqrt(share)) + "%)\"";
        return share > 0 ? new Page.Cell(text, "", style) : new Page.Cell("");
    }

    private void calibration() {
        List<Chart> charts = new ArrayList<>();
        for (int m = 0; m < data.evaluation().models().size(); m++) {
            Results.Outcome baseline = m == 0
                    ? data.results().baseline()
                    : requireNonNull(data.results().baseline().challenger());
            if (hasBrier(baseline)) {
                charts.add(calibration(
                        m == 0 ? "The model" : "The challenger",
                        data.evaluation().models().get(m).sums()));
            }
        }
        page.section("calibration", "Calibration, before and after", () -> {
            page.paragraph(
                    "Each point is about a tenth of the labelled rows, by their score. On the diagonal the scores match the outcomes."
                            + (ResultRecords.movesValues(data.results())
                                    ? " The labels did not move, so a curve that shifts to the right shows how far a move raises the scores."
                                    : ""));
            page.charts(charts);
        });
    }

    private Chart calibration(String title, Measurement sums) {
        List<ShownScenario> drawn =
                scenarios.stream().limit(Chart.COLOURS.size() - 1).toList();
        List<Chart.Frame> curves = IntStream.concat(
                        IntStream.of(0), drawn.stream().mapToInt(shown -> shown.variant(data.fit())))
                .mapToObj(sums::calibration)
                .map(points -> new Chart.Frame(
                        Numbers.array(points, point -> 100 * point[0]), Numbers.array(points, point -> point[1])))
                .toList();
        double top = Math.ceil(curves.stream()
                                .flatMapToDouble(curve -> Arrays.stream(requireNonNull(curve.x())))
                                .max()
                                .orElse(100)
                        / 10)
                * 10;
        Chart chart = Chart.over(title, "Mean score, %", new double[] {0, top}, "Share of positive labels")
                .percent(true)
                .fromZero()
                .add("Perfect", Chart.Kind.DASHED, Chart.OBSERVED, new double[] {0, top / 100})
                .add("Baseline", Chart.Kind.LINE, Chart.OBSERVED, curves.subList(0, 1));
        for (int s = 0; s < drawn.size(); s++) {
            chart.add(drawn.get(s).title(), Chart.Kind.LINE, Chart.COLOURS.get(s), curves.subList(s + 1, s + 2));
        }
        return chart;
    }

    private void models() {
        Results.Outcome baseline = data.results().baseline();
        List<ShownScenario> ends = ShownScenario.ends(data.results());
        List<String> names = Lists.concat(List.of("Baseline"), Lists.map(ends, ShownScenario::title));
        List<Results.Outcome> first = Lists.concat(List.of(baseline), Lists.map(ends, ShownScenario::outcome));
        List<Results.Outcome> second = Lists.map(first, outcome -> requireNonNull(outcome.challenger()));
        List<String> shared = Lists.filter(
                data.chosenMetrics(),
                metric -> !metric.equals(Metrics.DISAGREEMENT)
                        && baseline.metrics().containsKey(metric)
                        && second.get(0).metrics().containsKey(metric));
        List<String> paired = shared.stream()
                .filter(metric ->
                        !metric.equals("auc") && second.get(0).intervals().containsKey(Figures.difference(metric)))
                .limit(MOST_COMPARED)
                .toList();
        page.section("challenger", "The model and its challenger", () -> {
            List<Chart> charts = new ArrayList<>();
            for (String metric : shared.subList(0, Math.min(MOST_COMPARED, shared.size()))) {
                ToDoubleFunction<Results.Outcome> value = outcome -> outcome.metric(metric);
                charts.add(Chart.of(Metrics.title(metric), "Stress", names, metric)
                        .percent(Metrics.isRate(metric))
                        .add("Model", Chart.Kind.BAR, Chart.MOVED, Numbers.array(first, value))
                        .add("Challenger", Chart.Kind.BAR, Chart.SECOND, Numbers.array(second, value)));
            }
            page.charts(charts);
            page.text("h3", "The challenger less the model");
            page.table(
                    "overview",
                    Lists.concat(List.of("Stress"), Lists.map(paired, Metrics::title)),
                    Lists.indexed(
                            names.size(),
                            s -> Lists.concat(
                                    List.of(new Page.Cell(names.get(s))),
                                    Lists.map(
                                            paired,
                                            metric -> difference(
                                                    metric,
                                                    s == 0 ? 0 : ends.get(s - 1).variant(data.fit()),
                                                    second.get(s))))));
            page.note(
                    "Each difference is paired: it is taken over the rows that both models score, as is the 95% interval below it. Where one model leaves rows unscored, it is not the gap between the two bars.");
        });
    }

    private Page.Cell difference(String metric, int variant, Results.Outcome second) {
        double difference = data.evaluation().models().get(1).sums().difference(metric, variant);
        Results.Interval interval = second.intervals().get(Figures.difference(metric));
        String range = interval == null
                ? ""
                : Sentences.roughly(metric, interval.low()) + " to " + Sentences.roughly(metric, interval.high());
        return new Page.Cell((difference > 0 ? "+" : "") + Sentences.roughly(metric, difference), range, "");
    }

    private void groups() {
        String effect = task.effectMetric();
        List<Results.Slice> before = data.results().baseline().slices();
        List<String> metrics = Stream.concat(Stream.of(effect), data.chosenMetrics().stream())
                .filter(before.get(0).metrics()::containsKey)
                .distinct()
                .limit(MOST_COMPARED)
                .toList();
        List<WorstGroup> worst = WorstGroup.ranked(data.results(), effect).stream()
                .limit(MOST_GROUPS)
                .toList();
        if (worst.isEmpty()) {
            return;
        }
        List<String> header = new ArrayList<>(List.of("Group", "Rows", "Worst under"));
        metrics.forEach(metric -> header.add(Metrics.title(metric)));
        List<List<Page.Cell>> rows = new ArrayList<>();
        for (WorstGroup group : worst) {
            List<Page.Cell> row = new ArrayList<>();
            row.add(new Page.Cell(group.name()));
            row.add(new Page.Cell(Numbers.count(group.slice().rows())));
            row.add(new Page.Cell(new ShownScenario(group.sweep(), group.scenario()).title()));
            Map<String, Double> baseline = before.get(group.place()).metrics();
            metrics.forEach(
                    metric -> row.add(Page.Cell.compared(metric, group.slice().metrics(), baseline)));
            rows.add(row);
        }
        page.section("groups", "The worst groups", () -> {
            page.table("overview", header, rows);
            page.note("Ranked by the first metric, each where that is largest. Groups of fewer than "
                    + WorstGroup.LEAST_ROWS + " rows come last.");
        });
    }
}
