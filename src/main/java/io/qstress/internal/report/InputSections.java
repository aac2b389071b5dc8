package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Which inputs matter: a scan's ranking, and the Shapley effects. */
record InputSections(View view, Page page) {
    private static final int MOST_BARS = 40;

    void scan() {
        List<Results.Scanned> scan = view.results().scan();
        String metric = scan.get(0).metric();
        List<Results.Scanned> top = scan.stream().limit(MOST_BARS).toList();
        Chart curves = Chart.overTheta("Effect against θ", view.thetas(), metric)
                .percent(Metrics.isRate(metric))
                .fromZero();
        IntStream.range(0, Math.min(scan.size(), Chart.COLOURS.size()))
                .forEach(i -> curves.add(
                        scan.get(i).column(),
                        Chart.Kind.LINE,
                        colour(scan.get(i).column()),
                        scan.get(i).scenarios().stream()
                                .mapToDouble(scenario -> scenario.outcome().metric(metric))
                                .toArray()));
        curves.baseline(Chart.OBSERVED, 0);
        view.drawGates(curves, metric, 0);
        page.section("scan", "Which input to worry about", () -> {
            page.text(
                    "p",
                    "Each numeric input is moved alone, by a comparable amount: it is stretched between its ends so that its median goes to its lower quartile at θ = −1"
                            + " and to its upper quartile at θ = 1."
                            + (scan.stream()
                                            .anyMatch(own -> !own.scenarios()
                                                    .get(0)
                                                    .columns()
                                                    .get(0)
                                                    .statistics()
                                                    .isEmpty())
                                    ? " That takes a quarter of the rows across the median. So in an input that cannot be stretched, the most common value loses or gains a quarter of the rows, or as many as it can."
                                    : ""));
            page.charts(List.of(
                    Chart.of(
                                    Metrics.title(metric) + ", at most",
                                    "Input",
                                    top.stream().map(Results.Scanned::column).toList(),
                                    metric)
                            .percent(Metrics.isRate(metric))
                            .colours(top.stream()
                                    .map(scanned -> colour(scanned.column()))
                                    .toList())
                            .add(
                                    "Largest effect",
                                    Chart.Kind.BAR,
                                    Chart.MOVED,
                                    top.stream()
                                            .mapToDouble(Results.Scanned::effect)
                                            .toArray()),
                    curves));
            page.table(
                    List.of("Input", "What moves", "From", "As far as", "At θ", "Largest " + metric),
                    top.stream()
                            .map(scanned -> {
                                Results.Scenario worst =
                                        scanned.scenarios().get(Sentences.worst(scanned.scenarios(), metric));
                                return Stream.of(
                                                List.of(scanned.column()),
                                                moved(worst.columns().get(0)),
                                                List.of(
                                                        Numbers.exact(worst.theta()),
                                                        Sentences.value(metric, scanned.effect())))
                                        .flatMap(List::stream)
                                        .toList();
                            })
                            .toList());
            if (top.size() < scan.size()) {
                page.note("The first " + top.size() + " of " + scan.size()
                        + " inputs are shown. results.json has them all.");
            }
            Sentences.notScanned(view.results()).stream().limit(MOST_BARS).forEach(page::note);
        });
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
        return view.results().baseline().shapley().entrySet().stream()
                .sorted(Map.Entry.<String, Double>comparingByValue().reversed())
                .map(Map.Entry::getKey)
                .toList();
    }

    void shapley() {
        Results.Outcome baseline = view.results().baseline();
        List<String> names = byShapleyEffect();
        if (names.isEmpty()) {
            return;
        }
        Function<Map<String, Double>, double[]> each = figures -> names.stream()
                .mapToDouble(name -> figures.getOrDefault(name, Double.NaN))
                .toArray();
        List<Chart> charts =
                new ArrayList<>(List.of(Chart.of("At the baseline", "Input", names, "Share of the variance")
                        .percent(true)
                        .colours(names.stream().map(this::colour).toList())
                        .add(
                                "Shapley effect",
                                Chart.Kind.BAR,
                                Chart.MOVED,
                                List.of(new Chart.Frame(
                                        null, each.apply(baseline.shapley()), each.apply(baseline.shapleyErrors()))))));
        if (view.results().scan().isEmpty()) {
            Chart curves = Chart.overTheta("Against θ", view.thetas(), "Share of the variance")
                    .percent(true)
                    .fromZero();
            for (int i = 0; i < Math.min(names.size(), Chart.COLOURS.size()); i++) {
                String name = names.get(i);
                curves.add(
                        name,
                        Chart.Kind.LINE,
                        colour(name),
                        view.overTheta(scenario -> scenario.outcome().shapley().getOrDefault(name, Double.NaN)));
                curves.baseline(colour(name), each.apply(baseline.shapley())[i]);
                view.drawGates(curves, "shapley." + name, each.apply(baseline.shapley())[i]);
            }
            charts.add(
                    names.size() > Chart.COLOURS.size()
                            ? curves.note("The " + Chart.COLOURS.size() + " largest are drawn.")
                            : curves);
        }
        view.section(page, "shapley", "Which inputs drive the model", () -> {
            page.text(
                    "p",
                    "An input's Shapley effect is its share of the variation in the model's output. The shares add up to 100%, and inputs that move together split the credit.");
            page.charts(charts);
            page.note("Estimated by " + view.data().evaluation().shapleyMethod()
                    + ". The largest standard error at the baseline is "
                    + Numbers.rounded(
                            100 * Collections.max(baseline.shapleyErrors().values()), 2) + " percentage points.");
        });
    }

    /** An input has one colour in all charts: by its place in the scan, if there is one, and else by its Shapley effect. */
    private String colour(String input) {
        int rank = (view.results().scan().isEmpty()
                        ? byShapleyEffect()
                        : view.results().scan().stream()
                                .map(Results.Scanned::column)
                                .toList())
                .indexOf(input);
        return rank >= 0 && rank < Chart.COLOURS.size() ? Chart.COLOURS.get(rank) : "#cbd0d8";
    }
}
