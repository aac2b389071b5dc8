package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.analysis.ScanRanking;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Which inputs matter: a scan's ranking, and the Shapley effects. */
record InputSections(ReportData data, Page page) {
    private static final int MOST_BARS = 40;

    void scan(View view) {
        List<Results.Scanned> scan = data.results().scan();
        String metric = scan.get(0).metric();
        List<Results.Scanned> top = scan.stream().limit(MOST_BARS).toList();
        Chart curves =
                Chart.overTheta("Effect against θ", view.thetas(), metric).percent(Metrics.isRate(metric));
        boolean change = Metrics.isZeroAtBaseline(metric);
        double baseline =
                change ? 0 : ResultRecords.figures(data.results().baseline()).getOrDefault(metric, Double.NaN);
        if (change) {
            curves.fromZero();
        }
        for (Results.Scanned input : scan.subList(0, Math.min(scan.size(), Chart.COLOURS.size()))) {
            double[] effects = Numbers.array(
                    input.scenarios(), s -> ResultRecords.figures(s.outcome()).getOrDefault(metric, Double.NaN));
            curves.add(input.column(), Chart.Kind.LINE, colour(input.column()), effects);
        }
        curves.baseline(Chart.OBSERVED, baseline);
        view.drawGates(curves, metric, baseline);
        List<String> names = Lists.map(top, Results.Scanned::column);
        Chart bars = Chart.of(
                        Metrics.title(metric) + (change ? ", at most" : ", largest change"), "Input", names, metric)
                .percent(Metrics.isRate(metric))
                .colours(Lists.map(names, this::colour))
                .add("Largest effect", Chart.Kind.BAR, Chart.MOVED, Numbers.array(top, Results.Scanned::effect));
        boolean movesShares = scan.stream()
                .map(input -> input.scenarios().get(0).columns().get(0))
                .anyMatch(moved -> !moved.statistics().isEmpty());
        page.section("scan", "Which input to worry about", () -> {
            page.paragraph(
                    "Each numeric input is moved alone, by a comparable amount: it is stretched between its ends so that its median goes to its lower quartile at θ = −1"
                            + " and to its upper quartile at θ = 1."
                            + (movesShares
                                    ? " That takes a quarter of the rows across the median. So in an input that cannot be stretched, the most common value loses or gains a quarter of the rows, or as many as it can."
                                    : ""));
            page.charts(List.of(bars, curves));
            page.table(
                    List.of(
                            "Input",
                            "What moves",
                            "From",
                            "As far as",
                            "At θ",
                            "Largest " + (change ? "" : "change in ") + metric,
                            "As it rises, " + (change ? "the mean score" : metric) + " goes"),
                    Lists.map(top, scanned -> row(scanned, metric)));
            if (top.size() < scan.size()) {
                page.note("The first " + top.size() + " of " + scan.size()
                        + " inputs are shown. results.json has them all.");
            }
            Sentences.notScanned(data.results()).stream().limit(MOST_BARS).forEach(page::note);
        });
    }

    private List<String> row(Results.Scanned scanned, String metric) {
        Results.Scenario worst = ScanRanking.furthest(scanned, data.results().baseline());
        List<String> row = new ArrayList<>(List.of(scanned.column()));
        row.addAll(moved(worst.columns().get(0)));
        row.addAll(List.of(
                Numbers.exact(worst.theta()), Sentences.value(metric, scanned.effect()), Sentences.direction(scanned)));
        return row;
    }

    private static List<String> moved(Results.Moved column) {
        return column.constraints().stream()
                .filter(k -> k.level() == 0.5)
                .map(median -> List.of("median", Numbers.brief(median.observed()), Numbers.brief(median.target())))
                .findFirst()
                .orElseGet(() -> {
                    Results.StatisticTarget share = column.statistics().get(0);
                    return List.of(
                            Goal.title(share), Numbers.percent(share.observed()), Numbers.percent(share.target()));
                });
    }

    private List<String> byShapleyEffect() {
        return data.results().baseline().shapley().entrySet().stream()
                .sorted(Map.Entry.<String, Double>comparingByValue().reversed())
                .map(Map.Entry::getKey)
                .toList();
    }

    /** The view is that of a stress or a scan, if the job has one. */
    void shapley(@Nullable View view) {
        Results.Outcome baseline = data.results().baseline();
        List<String> names = byShapleyEffect();
        if (names.isEmpty()) {
            return;
        }
        double[] effects = Numbers.array(names, name -> baseline.shapley().getOrDefault(name, Double.NaN));
        double[] errors = Numbers.array(names, name -> baseline.shapleyErrors().getOrDefault(name, Double.NaN));
        List<Chart> charts = new ArrayList<>(List.of(Chart.of(
                        "At the baseline", "Input", names, "Share of the variance")
                .percent(true)
                .colours(Lists.map(names, this::colour))
                .add("Shapley effect", Chart.Kind.BAR, Chart.MOVED, List.of(new Chart.Frame(null, effects, errors)))));
        if (view != null && !view.isScan()) {
            Chart curves = Chart.overTheta("Against θ", view.thetas(), "Share of the variance")
                    .percent(true)
                    .fromZero();
            for (int i = 0; i < Math.min(names.size(), Chart.COLOURS.size()); i++) {
                String name = names.get(i);
                double[] moved = view.overTheta(s -> s.outcome().shapley().getOrDefault(name, Double.NaN));
                curves.add(name, Chart.Kind.LINE, colour(name), moved).baseline(colour(name), effects[i]);
                view.drawGates(curves, "shapley." + name, effects[i]);
            }
            charts.add(
                    names.size() > Chart.COLOURS.size()
                            ? curves.note("The " + Chart.COLOURS.size() + " largest are drawn.")
                            : curves);
        }
        Runnable content = () -> {
            page.paragraph(
                    "An input's Shapley effect is its share of the variation in the model's output. The shares add up to 100%, and inputs that move together split the credit.");
            page.charts(charts);
            page.note("Estimated by " + data.evaluation().shapleyMethod()
                    + ". The largest standard error at the baseline is "
                    + Numbers.rounded(
                            100 * Collections.max(baseline.shapleyErrors().values()), 2) + " percentage points.");
        };
        String title = "Which inputs drive the model";
        if (view == null) {
            page.section("shapley", title, content);
        } else {
            view.section(page, "shapley", title, content);
        }
    }

    /** An input has one colour in all charts: by its place in the scan, if there is one, and else by its Shapley effect. */
    private String colour(String input) {
        List<String> scanned = Lists.map(data.results().scan(), Results.Scanned::column);
        int rank = (scanned.isEmpty() ? byShapleyEffect() : scanned).indexOf(input);
        return rank >= 0 && rank < Chart.COLOURS.size() ? Chart.COLOURS.get(rank) : "#cbd0d8";
    }
}
