package io.qstress.internal.gate;

import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Variant;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What one gate read wherever it was judged, for the report to draw.
 *
 * @param comparisons those of its condition. A gate with none has its first figures instead, whose limits have no value
 * @param points those of the run, and then those of the breaking search
 */
public record GateTrace(List<GateComparison> comparisons, List<Point> points) {
    /**
     * The whole table or one group, in one variant.
     *
     * @param searched whether only the breaking search tried it
     * @param values the figure of each comparison, {@code limits} its limit, and {@code broken} whether the gate needs it and it is false
     */
    public record Point(
            Variant variant,
            @Nullable String group,
            boolean failed,
            boolean searched,
            List<Double> values,
            List<Double> limits,
            List<Boolean> broken) {}

    /** This trace with the points of one round of the search. Of each variant, only the group that does worst on each comparison is kept. */
    public GateTrace with(GateTrace round) {
        Set<Point> kept = new LinkedHashSet<>();
        if (comparisons.equals(round.comparisons)) {
            IntStream.range(0, comparisons.size()).forEach(c -> kept.addAll(worstOn(round.points, c, Point::variant)));
        }
        return new GateTrace(
                comparisons,
                Lists.concat(
                        points,
                        Lists.map(
                                kept,
                                own -> new Point(
                                        own.variant,
                                        own.group,
                                        own.failed,
                                        true,
                                        own.values,
                                        own.limits,
                                        own.broken))));
    }

    /** The figures that the gate limits, each once. */
    public List<String> figures() {
        return comparisons.stream().map(GateComparison::figure).distinct().toList();
    }

    /** The places of the comparisons that limit a figure. BETWEEN makes two. */
    public int[] limiting(String figure) {
        return Lists.indexes(
                comparisons.size(), c -> comparisons.get(c).figure().equals(figure));
    }

    public double value(Point point, String figure) {
        return point.values.get(limiting(figure)[0]);
    }

    double excess(Point point, int comparison) {
        return comparisons.get(comparison).excess(point.values.get(comparison), point.limits.get(comparison));
    }

    private double excess(Point point, String figure) {
        return IntStream.of(limiting(figure))
                .mapToDouble(c -> excess(point, c))
                .filter(own -> !Double.isNaN(own))
                .max()
                .orElse(Double.NaN);
    }

    /** Whether the gate fails at a point because of this figure, or for a reason that no comparison gives. */
    public boolean failsOn(Point point, String figure) {
        return point.failed
                && (!point.broken.contains(true)
                        || IntStream.of(limiting(figure)).anyMatch(point.broken::get));
    }

    /** For each key, the point that does worst on a figure. They come worst first: those that fail, and then by their excess. */
    public <K> List<Point> worst(Collection<Point> among, String figure, Function<Point, K> key) {
        return worst(among, point -> failsOn(point, figure), point -> excess(point, figure), key);
    }

    /** The same for one comparison. */
    public <K> List<Point> worstOn(Collection<Point> among, int comparison, Function<Point, K> key) {
        return worst(
                among, point -> point.failed && point.broken.get(comparison), point -> excess(point, comparison), key);
    }

    /** Of the comparisons that limit a figure, the one that a point does worst on. */
    public int gravest(Point point, String figure) {
        return IntStream.of(limiting(figure))
                .boxed()
                .min(Comparator.comparingDouble(c -> -excess(point, c)))
                .orElseThrow();
    }

    private static <K> List<Point> worst(
            Collection<Point> among, Predicate<Point> fails, ToDoubleFunction<Point> excess, Function<Point, K> key) {
        record Ranked(Point point, boolean fails, double excess) {}
        Set<K> seen = new HashSet<>();
        return among.stream()
                .map(point -> new Ranked(point, fails.test(point), excess.applyAsDouble(point)))
                .sorted(Comparator.comparing((Ranked own) -> !own.fails)
                        .thenComparingDouble(own -> -own.excess)
                        .thenComparingDouble(own -> -Math.abs(own.point.variant.theta())))
                .map(Ranked::point)
                .filter(point -> seen.add(key.apply(point)))
                .toList();
    }
}
