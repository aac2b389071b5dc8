package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.api.WorstResults;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.page.Chart;
import io.qstress.internal.page.Choice;
import io.qstress.internal.page.Scope;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Variant;
import io.qstress.internal.words.GateBreaches;
import io.qstress.internal.words.ScenarioName;
import io.qstress.internal.words.Sentences;
import io.qstress.internal.words.StressWords;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One stress, or one input of a scan, as the report shows it.
 *
 * @param order its place among all {@link ResultRecords#series}
 * @param positions the places of the θ that the control offers
 * @param start the place of the θ that is shown first
 * @param severity 0 where no gate fails under it, and else above 0 and the larger the worse one does
 */
record StressView(
        ReportData data, ResultRecords.Series series, int order, List<Integer> positions, int start, double severity) {
    /** It offers about {@code most} evenly spread θ. It starts where a gate fails worst, or else where the effect is largest. */
    static StressView of(ReportData data, ResultRecords.Series series, int order, int most) {
        List<Results.Scenario> scenarios = series.scenarios();
        Optional<GateBreaches.Entry> worst = data.results().gates().stream()
                .filter(verdict -> !ResultRecords.judgedOnce(verdict))
                .flatMap(verdict ->
                        GateBreaches.of(Lists.filter(verdict.failures(), own -> covers(series, own))).stream()
                                .limit(1))
                .map(breaches -> breaches.entries().get(0))
                .max(Comparator.comparingDouble(GateBreaches.Entry::relativeExcess));
        int start = worst.map(entry -> Lists.map(scenarios, Results.Scenario::theta)
                        .indexOf(entry.failure().theta()))
                .orElseGet(() -> scenarios.get(0).reweighted()
                        ? Sentences.worstWeights(scenarios, data.results().baseline())
                        : Sentences.worst(scenarios, data.effectMetric()));
        int last = ScenarioName.of(series, scenarios.get(0)).ignoresTheta() ? 0 : scenarios.size() - 1;
        IntStream even =
                IntStream.range(0, last == 0 ? 0 : most).map(i -> (int) Math.round((double) i * last / (most - 1)));
        List<Integer> positions = IntStream.concat(even, IntStream.of(start))
                .distinct()
                .sorted()
                .boxed()
                .toList();
        return new StressView(
                data,
                series,
                order,
                positions,
                start,
                worst.map(entry -> 2 + entry.relativeExcess()).orElse(0.0));
    }

    /** Whether a failure is one under a stress, or under a scanned input. */
    static boolean covers(ResultRecords.Series series, Results.Failure failure) {
        return isOf(series, failure.stress(), failure.scanned());
    }

    private static boolean isOf(ResultRecords.Series series, @Nullable String stress, @Nullable String scanned) {
        return series.scanned()
                ? series.name().equals(scanned)
                : scanned == null && series.name().equals(Objects.toString(stress, ""));
    }

    Results results() {
        return data.results();
    }

    /** How much it does to the rows' scores at the θ that is shown first. */
    double effect() {
        return data.effect(scenario(start));
    }

    /** Whether an audit made it, and so the user has not designed it. */
    boolean isAudits() {
        return !series.scanned() && AuditPart.made(results().audit(), series.name());
    }

    /** Empty for an input of a scan. */
    Optional<Results.Stressed> stressed() {
        return series.scanned()
                ? Optional.empty()
                : Optional.of(ResultRecords.stresses(results()).get(order));
    }

    Optional<WorstResults> found() {
        return stressed().map(Results.Stressed::worst);
    }

    Results.Scenario scenario(int t) {
        return series.scenarios().get(t);
    }

    ScenarioName name(int t) {
        return ScenarioName.of(series, scenario(t));
    }

    /** What the scenario does, in the user's terms. */
    String words(int t) {
        return StressWords.of(results(), series, scenario(t));
    }

    Choice choice() {
        return new Choice(
                name(0).stress(),
                series.scanned(),
                name(0).ignoresTheta() ? List.of() : frames(t -> scenario(t).theta()),
                frames(t -> name(t).label()),
                frames(this::words),
                positions.indexOf(start));
    }

    /** The scope of whatever follows the control. */
    Scope atTheta() {
        return new Scope(name(start).label(), true);
    }

    /** Whether it has figures to draw against θ. */
    boolean hasCurve() {
        return positions.size() > 1;
    }

    /** A chart against all its θ, in which a line follows the control. */
    Chart overTheta(String title) {
        return Chart.overTheta(title, Scope.of(name(0).stress() + ", " + range(thetas())), thetas())
                .followingTheta();
    }

    /** Some rising θ, for a scope. */
    static String range(double[] thetas) {
        return thetas.length == 1
                ? "θ = " + Numbers.exact(thetas[0])
                : "θ from " + Numbers.exact(thetas[0]) + " to " + Numbers.exact(thetas[thetas.length - 1]);
    }

    double[] thetas() {
        return curve(Results.Scenario::theta);
    }

    boolean reweighted() {
        return scenario(0).reweighted();
    }

    /** The place of a scenario among the fit's variants. Those of one stress or scanned input stand together. */
    int variant(int t) {
        List<Variant> variants = data.fit().variants();
        return t
                + IntStream.range(1, variants.size())
                        .filter(v -> isOf(
                                series,
                                variants.get(v).stress(),
                                variants.get(v).scanned()))
                        .findFirst()
                        .orElseThrow();
    }

    /** Its moves, by their places. */
    Map<Integer, SolvedMove> moves() {
        Map<Integer, SolvedMove> moves = new LinkedHashMap<>();
        data.fit()
                .variants()
                .get(variant(0))
                .moves()
                .forEach(m -> moves.put(m, data.fit().solved().get(m)));
        return moves;
    }

    Optional<SolvedMove> weights() {
        return Lists.first(moves().values(), move -> move.weights(0).isPresent());
    }

    /** The move that sends each number of a column to another, if there is one. */
    Optional<SolvedMove> mapping(String column) {
        return Lists.first(
                moves().values(),
                move -> move.maps()
                        .filter(own -> own.plan().column().equals(column))
                        .isPresent());
    }

    /** Something at each θ that the control offers, from the place of that θ. */
    <T> List<T> frames(IntFunction<T> frame) {
        return Lists.map(positions, frame::apply);
    }

    double[] curve(ToDoubleFunction<Results.Scenario> figure) {
        return Numbers.array(series.scenarios(), figure);
    }

    /** One of the figures that gates read. */
    double[] curve(String metric) {
        return curve(scenario -> ResultRecords.figures(scenario.outcome()).getOrDefault(metric, Double.NaN));
    }
}
