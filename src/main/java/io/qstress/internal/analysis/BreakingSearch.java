package io.qstress.internal.analysis;

import io.qstress.api.Gate;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.move.Fit;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the θ nearest 0, on each side, at which each gate fails. A metric need not be monotone, so every hundredth is
 * tried, outward from 0 and many in a pass, until all gates have failed or the side ends.
 */
public final class BreakingSearch {
    private static final int STEPS = 100;
    private static final int MOST_STEPS_PER_PASS = 25;

    /** One side of 0. */
    private final class Side {
        final int sign;
        final Results.@Nullable Failure[] nearest;
        int last;

        /** How far the search covers, in steps. A side on which nothing moves is covered by θ = 0. */
        int covered = STEPS;

        Side(int sign, List<List<Results.Failure>> known) {
            this.sign = sign;
            nearest = new Results.Failure[known.size()];
            last = fit.movesAt(sign) ? STEPS : 0;
            take(known);
        }

        void take(List<List<Results.Failure>> failures) {
            for (int g = 0; g < nearest.length; g++) {
                for (Results.Failure failure : failures.get(g)) {
                    Results.Failure best = nearest[g];
                    if (failure.theta() * sign >= 0
                            && (best == null || Math.abs(failure.theta()) < Math.abs(best.theta()))) {
                        nearest[g] = failure;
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
                try {
                    fit.solved().forEach(move -> move.check(theta));
                    thetas.add(theta);
                } catch (InvalidJobException e) {
                    warn.accept("The search for breaking points stops short of theta = " + Numbers.exact(theta) + ". "
                            + e.getMessage());
                    last = step - 1;
                    covered = Math.max(0, last);
                }
            }
            return thetas.build();
        }
    }

    private final Fit fit;
    private final Consumer<String> warn;

    public BreakingSearch(Fit fit, Consumer<String> warn) {
        this.fit = fit;
        this.warn = warn;
    }

    /**
     * @param known each gate's failures at the run's own θ
     * @param judge finds each gate's failures among another fit's variants
     */
    public List<Results.Verdict> verdicts(
            List<Gate> gates, List<List<Results.Failure>> known, Function<Fit, List<List<Results.Failure>>> judge) {
        Side below = new Side(-1, known);
        Side above = new Side(1, known);

        // A pass takes both sides, and the first one takes 0 too.
        int stride = Math.min(MOST_STEPS_PER_PASS, (Fit.mostThetas(fit.moves()) - 1) / 2);
        for (int done = 0; done < STEPS; done += stride) {
            int from = done == 0 ? 0 : done + 1;
            int to = Math.min(STEPS, done + stride);
            double[] thetas = DoubleStream.concat(below.open(from, to), above.open(from, to))
                    .filter(theta -> Arrays.binarySearch(fit.thetas(), theta) < 0)
                    .distinct()
                    .sorted()
                    .toArray();
            if (thetas.length > 0) {
                List<List<Results.Failure>> failures = Stages.run(
                        fit.table().spark(),
                        "Looking for breaking points up to " + Numbers.exact((double) to / STEPS),
                        () -> judge.apply(fit.at(thetas)));
                below.take(failures);
                above.take(failures);
            }
        }
        return IntStream.range(0, known.size())
                .<Results.Verdict>mapToObj(g -> new ResultRecords.Verdict(
                        gates.get(g),
                        known.get(g),
                        below.nearest[g],
                        above.nearest[g],
                        List.of((double) -below.covered / STEPS, (double) above.covered / STEPS)))
                .toList();
    }
}
