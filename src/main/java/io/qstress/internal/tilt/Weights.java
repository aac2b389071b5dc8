package io.qstress.internal.tilt;

import io.qstress.internal.projection.DualNewton;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** A tilt that meets its terms, and what the pass that confirmed it found. */
public record Weights(Tilt tilt, TiltSums sums) {
    /** Evaluates some trials on the same rows. */
    public interface Pass {
        TiltSums[] run(Tilt[] trials);
    }

    /**
     * Solves several tilts from their multipliers, in passes that they share. One that cannot be met is empty.
     *
     * @param atRest tells, by its place, whether a tilt asks for nothing, and so stays exactly as it is
     */
    public static List<Optional<Weights>> solve(List<Tilt> starts, IntPredicate atRest, Pass pass, int mostPasses) {
        List<DualNewton> searches = Lists.map(starts, start -> {
            boolean[] nonNegative = new boolean[start.terms.length];
            IntStream.range(0, nonNegative.length).forEach(k -> nonNegative[k] = start.terms[k].isInequality());
            return new DualNewton(start.multipliers, nonNegative, mostPasses);
        });
        List<Optional<Weights>> found = new ArrayList<>(Collections.nCopies(starts.size(), Optional.empty()));
        while (true) {
            int[] open = Lists.indexes(
                    starts.size(),
                    t -> found.get(t).isEmpty() && searches.get(t).open());
            if (open.length == 0) {
                return found;
            }
            Tilt[] trials = IntStream.of(open)
                    .mapToObj(t -> new Tilt(starts.get(t).terms, searches.get(t).trial(), 0))
                    .toArray(Tilt[]::new);
            TiltSums[] sums = pass.run(trials);
            for (int i = 0; i < open.length; i++) {
                DualNewton search = searches.get(open[i]);
                search.accept(sums[i].point(trials[i].terms));
                if (search.met() || atRest.test(open[i])) {
                    found.set(open[i], Optional.of(scaled(trials[i], sums[i])));
                }
            }
        }
    }

    /** Some tilts whose multipliers are known, each scaled so that the total weight stays. It takes one pass. */
    public static List<Weights> scaled(List<Tilt> tilts, Pass pass) {
        TiltSums[] sums = pass.run(tilts.toArray(Tilt[]::new));
        return Lists.indexed(sums.length, t -> scaled(tilts.get(t), sums[t]));
    }

    /** The rows' own weights. */
    public static Weights untouched(Pass pass) {
        return scaled(List.of(new Tilt(new Term[0], new double[0], 0)), pass).get(0);
    }

    private static Weights scaled(Tilt tilt, TiltSums sums) {
        return new Weights(new Tilt(tilt.terms, tilt.multipliers, sums.logMean()), sums);
    }

    /** The relative entropy of the new weights from the old. */
    public double kl() {
        return Math.max(0, Numbers.sum(tilt.terms.length, k -> tilt.multipliers[k] * sums.meanOfAll(k)) - tilt.logMean);
    }

    /** The new mean of a term's function before its {@link Term#mean} is taken off, among the rows that have a value. */
    double mean(int term) {
        return tilt.terms[term].mean + sums.meanOfAll(term) / sums.present(tilt.terms, term);
    }
}
