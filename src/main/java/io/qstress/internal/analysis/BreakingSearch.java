package io.qstress.internal.analysis;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.stress.SolvedStress;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the θ nearest 0, on each side of each stress, at which each gate fails. A metric need not be monotone, so every hundredth
 * is tried, outward from 0 and many in a pass, until all gates have failed or the side ends. All stresses share the passes.
 */
public final class BreakingSearch {
    private static final int STEPS = 100;
    private static final int MOST_STEPS_PER_PASS = 25;

    /** One side of 0, under one stress. */
    private final class Side {
        final SolvedStress stress;
        final int sign;
        final ResultRecords.@Nullable Failure[] nearest;
        int last;

        /** How far the search covers, in steps. A side on which nothing moves is covered by θ = 0. */
        int covered = STEPS;

        Side(SolvedStress stress, int sign, List<List<Results.Failure>> known) {
            this.stress = stress;
            this.sign = sign;
            nearest = new ResultRecords.Failure[known.size()];
            last = stress.movesAt(sign) ? STEPS : 0;
            take(known);
        }

        void take(List<List<Results.Failure>> failures) {
            for (int g = 0; g < nearest.length; g++) {
                for (Results.Failure failure : failures.get(g)) {
                    if (failure.scanned() == null
                            && Objects.equals(failure.stress(), stress.name())
                            && failure.theta() * sign >= 0) {
                        nearest[g] = nearer(nearest[g], (ResultRecords.Failure) failure);
                    }
                }
            }
        }

        /** The θ of some steps that could still bring a gate's failure nearer, and that the constraints allow. */
        DoubleStream open(int from, int to) {
            double reach = Stream.of(nearest)
                    .mapToDouble(failure -> failure == null ? 2 : Math.abs(failure.theta()))
                    .max()
                    .orElseThrow();
            DoubleStream.Builder thetas = DoubleStream.builder();
            for (int step = from; step <= Math.min(to, last) && (double) step / STEPS < reach; step++) {
                double theta = (double) (sign * step) / STEPS;
                if (allows(theta, () -> stress.solved().forEach(move -> move.check(theta)))) {
                    thetas.add(theta);
                }
            }
            return thetas.build();
        }

        /** Whether all this side's θ of a fit are met. */
        boolean confirms(SolvedStress fit) {
            double[] thetas = fit.thetas();
            return IntStream.range(0, thetas.length)
                    .map(i -> sign > 0 ? i : thetas.length - 1 - i)
                    .filter(t -> thetas[t] * sign >= 0)
                    .allMatch(t -> allows(thetas[t], () -> fit.solved().forEach(move -> move.confirm(t))));
        }

        /** Ends the side before a θ that a check refuses. */
        boolean allows(double theta, Runnable check) {
            try {
                check.run();
                return true;
            } catch (InvalidJobException e) {
                warn.accept(BoundStress.about(
                        stress.name(),
                        "The search for breaking points stops short of theta = " + Numbers.exact(theta) + ". "
                                + e.getMessage()));
                last = (int) Math.round(Math.abs(theta) * STEPS) - 1;
                covered = Math.max(0, last);
                return false;
            }
        }
    }

    private record Sides(Side below, Side above) {
        /** The stress at the θ that are still open among some steps, if any are. */
        Optional<SolvedStress> round(int from, int to) {
            double[] thetas = DoubleStream.concat(below.open(from, to), above.open(from, to))
                    .filter(theta -> Arrays.binarySearch(below.stress.thetas(), theta) < 0)
                    .distinct()
                    .sorted()
                    .toArray();
            if (thetas.length == 0) {
                return Optional.empty();
            }
            SolvedStress fit = below.stress.at(thetas);
            // A side that ends early leaves fewer θ, so the round is made again.
            boolean whole = below.confirms(fit);
            return above.confirms(fit) && whole ? Optional.of(fit) : round(from, to);
        }

        ResultRecords.Breaks breaks(int gate) {
            List<Double> covered = List.of((double) -below.covered / STEPS, (double) above.covered / STEPS);
            String name = Objects.requireNonNullElse(below.stress.name(), "");
            return new ResultRecords.Breaks(
                    name,
                    below.nearest[gate],
                    above.nearest[gate],
                    below.stress.dependsOnTheta() ? covered : List.of());
        }
    }

    private final SolvedStresses fit;
    private final int mostVariants;
    private final Consumer<String> warn;

    /** A pass may take {@code mostVariants}. */
    public BreakingSearch(SolvedStresses fit, int mostVariants, Consumer<String> warn) {
        this.fit = fit;
        this.mostVariants = mostVariants;
        this.warn = warn;
    }

    /** The first of two failures, unless the second is nearer 0. */
    private static ResultRecords.@Nullable Failure nearer(
            ResultRecords.@Nullable Failure first, ResultRecords.@Nullable Failure second) {
        return first == null || (second != null && Math.abs(second.theta()) < Math.abs(first.theta())) ? second : first;
    }

    /**
     * @param verdicts how the gates fare at the run's own θ
     * @param judge finds each gate's failures among another fit's variants
     */
    public List<Results.Verdict> verdicts(
            List<ResultRecords.Verdict> verdicts, Function<SolvedStresses, List<List<Results.Failure>>> judge) {
        for (SolvedStress stress : Lists.filter(fit.stresses(), own -> !own.dependsOnTheta())) {
            warn.accept(
                    BoundStress.about(
                            stress.name(),
                            "No target depends on theta, so there is nothing to search for a breaking point: a larger move was not tried, and may fail. Use shift in place of set, for a move that grows with theta."));
        }
        List<List<Results.Failure>> known = Lists.map(verdicts, Results.Verdict::failures);
        List<Sides> all =
                Lists.map(fit.stresses(), stress -> new Sides(new Side(stress, -1, known), new Side(stress, 1, known)));
        int thetas = Math.min(
                (mostVariants - 1) / all.size(),
                SolvedStresses.mostThetas(Lists.flatMap(fit.stresses(), stress -> stress.moves())));
        // A pass takes both sides, and the first one takes 0 too.
        int stride = Math.max(1, Math.min(MOST_STEPS_PER_PASS, (thetas - 1) / 2));
        for (int done = 0; done < STEPS; done += stride) {
            int from = done == 0 ? 0 : done + 1;
            int to = Math.min(STEPS, done + stride);
            List<SolvedStress> open = all.stream()
                    .flatMap(sides -> sides.round(from, to).stream())
                    .toList();
            if (!open.isEmpty()) {
                List<List<Results.Failure>> failures = Stages.run(
                        fit.table().spark(),
                        "Looking for breaking points up to " + Numbers.exact((double) to / STEPS),
                        () -> judge.apply(fit.round(open)));
                all.forEach(sides -> List.of(sides.below(), sides.above()).forEach(side -> side.take(failures)));
            }
        }
        return Lists.indexed(verdicts.size(), g -> verdict(verdicts.get(g), Lists.map(all, sides -> sides.breaks(g))));
    }

    private Results.Verdict verdict(ResultRecords.Verdict verdict, List<ResultRecords.Breaks> each) {
        BinaryOperator<ResultRecords.Breaks> both = (a, b) -> new ResultRecords.Breaks(
                "", nearer(a.below(), b.below()), nearer(a.above(), b.above()), shared(a.searched(), b.searched()));
        ResultRecords.Breaks all = each.stream().reduce(both).orElseThrow();
        return verdict.with(all, fit.stresses().get(0).name() == null ? List.of() : List.copyOf(each));
    }

    /** The range that two searches both covered. A stress with nothing to search does not narrow it. */
    private static List<Double> shared(List<Double> first, List<Double> second) {
        if (first.isEmpty() || second.isEmpty()) {
            return first.isEmpty() ? second : first;
        }
        return List.of(Math.max(first.get(0), second.get(0)), Math.min(first.get(1), second.get(1)));
    }
}
