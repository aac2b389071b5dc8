package io.qstress.internal.run;

import io.qstress.api.Results;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.stress.SolvedStress;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.transport.Cautions;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.MoveWords;
import io.qstress.internal.transport.Rounding;
import io.qstress.internal.variant.Variant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.DoublePredicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The targets that the moved rows fall well short of, so that a gate which they meet has not met the stress that was asked. */
final class Shortfalls {
    /** The share of a move that may be missing. */
    private static final double NOTABLE = 0.25;

    /** The share of a move by which the rows may miss it either way, while words still tell the move as a fact. */
    private static final double UNTOLD = 0.05;

    private Shortfalls() {}

    /** The target that a variant's rows miss by the largest share of its move, if that is worth telling. A search measures what it finds. */
    static Optional<String> missed(FittedJob fitted, Variant variant) {
        boolean found = variant.scanned() == null
                && fitted.found().stream()
                        .anyMatch(own -> Objects.equals(own.stress().name(), variant.stress()));
        if (found || fitted.fit().weights(variant).isPresent()) {
            return Optional.empty();
        }
        ToDoubleFunction<Results.StatisticTarget> miss =
                own -> Math.abs((own.target() - own.achieved()) / (own.target() - own.observed()));
        return fitted.moved(variant)
                .flatMap(moved -> Stream.concat(telling(moved), nearest(moved)))
                .filter(own -> own.target() != own.observed() && miss.applyAsDouble(own) > UNTOLD)
                .max(Comparator.comparingDouble(miss))
                .map(MoveWords::ofMiss);
    }

    /** For each target of a quantile, the level that comes nearest. The others only guard it. */
    private static Stream<Results.StatisticTarget> nearest(Results.Moved moved) {
        Set<Double> seen = new HashSet<>();
        return moved.constraints().stream()
                .sorted(Comparator.comparingDouble(own -> Math.abs(own.achieved() - own.target())))
                .filter(own -> seen.add(own.target()))
                .map(own -> asStatistic(moved, own));
    }

    private static Results.StatisticTarget asStatistic(Results.Moved moved, Results.Constraint own) {
        return new Goal(moved.name(), Goal.Kind.QUANTILE, own.level(), null, own.observed(), own.target())
                .met(own.achieved(), 0);
    }

    /**
     * A sentence for each target that is missed, at the ends of a stress's θ. New weights meet their targets, and rows that are drawn from a law stray from
     * them only by chance.
     */
    static Stream<String> under(FittedJob fitted, @Nullable String stress) {
        return fitted.fit().all().stream()
                .filter(own -> Objects.equals(own.name(), stress) && own.thetas().length > 0)
                .flatMap(own -> under(fitted, own));
    }

    private static Stream<String> under(FittedJob fitted, SolvedStress solved) {
        SolvedStresses fit = fitted.fit();
        String stress = solved.name();
        double[] thetas = solved.thetas();
        Map<String, Rounding> snapped = new HashMap<>();
        solved.solved().stream().flatMap(move -> move.maps().stream()).forEach(maps -> {
            if (maps.map(0) instanceof ColumnMap map && map.rounding.snap != null) {
                snapped.put(maps.plan().column(), map.rounding);
            }
        });
        DoublePredicate isEnd = theta -> theta == (theta < 0 ? thetas[0] : thetas[thetas.length - 1]);
        return fit.variants().stream()
                .filter(variant -> Objects.equals(variant.stress(), stress)
                        && (variant.scanned() != null) == solved.equals(fit.scan())
                        && isEnd.test(variant.theta())
                        && fit.weights(variant).isEmpty())
                .flatMap(fitted::moved)
                .flatMap(moved ->
                        Stream.concat(ofStatistics(moved), ofQuantiles(moved, fit.table(), snapped.get(moved.name()))))
                .map(sentence -> BoundStress.about(stress, sentence));
    }

    private static boolean fallsShort(double observed, double target, double achieved) {
        return target != observed && (target - achieved) / (target - observed) > NOTABLE;
    }

    /** Of the shares, only the one that moves most counts: chance alone decides how one fares that hardly moves. */
    private static Stream<Results.StatisticTarget> telling(Results.Moved moved) {
        Stream<Results.StatisticTarget> others = moved.statistics().stream().filter(own -> own.category() == null);
        Optional<Results.StatisticTarget> share = moved.statistics().stream()
                .filter(own -> own.category() != null)
                .max(Comparator.comparingDouble(own -> Math.abs(own.target() - own.observed())));
        return Stream.concat(others, share.stream());
    }

    private static Stream<String> ofStatistics(Results.Moved moved) {
        return telling(moved)
                .filter(own -> fallsShort(own.observed(), own.target(), own.achieved()))
                .map(Cautions::missed);
    }

    /**
     * A quantile that has moved to the nearest value of its column's type has not fallen short. Nor has one whose level only guards
     * another with the same target.
     * Snapped rows that move at all are as near a target within their range as the column's values allow.
     */
    private static Stream<String> ofQuantiles(Results.Moved moved, Table table, @Nullable Rounding snapped) {
        if (table.law(moved.name()).isPresent()) {
            return Stream.of();
        }
        int decimals = table.field(moved.name()).decimals();
        double rounding = decimals == ColumnMap.NO_ROUNDING ? 0 : Math.pow(10, -decimals) / 2;
        Set<Double> met = moved.constraints().stream()
                .filter(own -> !fallsShort(own.observed(), own.target(), own.achieved())
                        || (snapped != null && moved.rmsMove() > 0 && !snapped.isBeyond(own.target()))
                        || (own.achieved() != own.observed() && Math.abs(own.achieved() - own.target()) <= rounding))
                .map(Results.Constraint::target)
                .collect(Collectors.toSet());
        return moved.constraints().stream()
                .filter(own -> !met.contains(own.target()))
                .map(own -> Cautions.missed(asStatistic(moved, own)));
    }
}
