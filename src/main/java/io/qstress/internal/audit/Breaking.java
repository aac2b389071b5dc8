package io.qstress.internal.audit;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.results.Reported;
import io.qstress.internal.spark.Fit;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the θ nearest 0, on each side, at which each gate fails. A metric need not be monotone, so every hundredth is
 * tried, outward from 0 and many in a pass, until all gates have failed or the side ends.
 */
final class Breaking {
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
            last = fit.columns().stream()
                            .anyMatch(column -> column.constraints().movesAt(sign))
                    ? STEPS
                    : 0;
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
                    fit.check(theta);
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

    Breaking(Fit fit, Consumer<String> warn) {
        this.fit = fit;
        this.warn = warn;
    }

    /** {@code known} holds each gate's failures at the run's own θ. */
    List<Results.Verdict> verdicts(
            Gates gates, @Nullable Examiner examiner, Results.Outcome baseline, List<List<Results.Failure>> known) {
        Side below = new Side(-1, known);
        Side above = new Side(1, known);
        boolean shapley = gates.all().stream().anyMatch(Gates::readsShapley);
        // A pass takes both sides, and the first one takes 0 too.
        int stride = Math.min(MOST_STEPS_PER_PASS, (fit.mostThetas() - 1) / 2);
        for (int done = 0; done < STEPS; done += stride) {
            int from = done == 0 ? 0 : done + 1;
            int to = Math.min(STEPS, done + stride);
            double[] thetas = DoubleStream.concat(below.open(from, to), above.open(from, to))
                    .filter(theta -> Arrays.binarySearch(fit.thetas(), theta) < 0)
                    .distinct()
                    .sorted()
                    .toArray();
            if (thetas.length > 0) {
                Fit finer = fit.at(thetas);
                List<Results.Outcome> outcomes = examiner == null
                        ? Collections.nCopies(thetas.length + 1, baseline)
                        : Stages.run(
                                fit.table().spark(),
                                "Looking for breaking points up to " + Numbers.exact((double) to / STEPS),
                                () -> examiner.probe(finer, shapley));
                List<List<Results.Failure>> failures = gates.failures(
                        baseline,
                        IntStream.range(0, thetas.length)
                                .mapToObj(t -> Gates.Point.of(
                                        thetas[t], finer.w2(t), null, outcomes.get(t + 1), finer.columns(), t))
                                .toList());
                below.take(failures);
                above.take(failures);
            }
        }
        return IntStream.range(0, known.size())
                .<Results.Verdict>mapToObj(g -> new Reported.Verdict(
                        gates.all().get(g),
                        known.get(g),
                        below.nearest[g],
                        above.nearest[g],
                        List.of((double) -below.covered / STEPS, (double) above.covered / STEPS)))
                .toList();
    }
}
