package io.qstress.internal.metric;

import io.qstress.internal.scoring.ScoredBlock;
import io.qstress.internal.tilt.Tilt;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.Variant;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Which of a group's tallies each variant reads. Each variant that is scored has one. A variant that can change no score reads the
 * baseline's, and a reweighted variant has one of its own, in which the baseline's scores get other weights.
 *
 * @param scored for each variant, the place of its scores among the scored variants
 * @param tallies for each variant, the place of its tally
 * @param scoredCount how many variants are scored. The tallies after theirs are the reweighted ones
 */
record TallyPlaces(int[] scored, int[] tallies, int scoredCount, List<? extends RowFactors> reweighted)
        implements Serializable {
    /** New weights, and the places of what they are computed from among a pass's inputs. */
    record Reweighted(Tilt tilt, int[] inputs) implements RowFactors {
        @Override
        public void fill(ScoredBlock block, double[] logs, double[] factors) {
            tilt.factors(
                    IntStream.of(inputs)
                            .mapToObj(place -> block.input(place).numbers)
                            .toArray(double[][]::new),
                    block.size(),
                    logs,
                    factors);
        }
    }

    /** The baseline, and then a variant for each of some new weights. */
    static TallyPlaces of(List<? extends RowFactors> weights) {
        return new TallyPlaces(
                new int[1 + weights.size()],
                IntStream.rangeClosed(0, weights.size()).toArray(),
                1,
                weights);
    }

    /** @param inputs for each move that changes the weights, the places of its inputs */
    static TallyPlaces of(Rewrite all, List<Variant> reaching, Map<Integer, int[]> inputs) {
        int[] scored = new int[all.variants().size()];
        int[] tallies = new int[scored.length];
        List<Reweighted> reweighted = new ArrayList<>();
        for (int v = 1, next = 1; v < scored.length; v++) {
            Variant variant = all.variants().get(v);
            scored[v] = next < reaching.size() && variant.equals(reaching.get(next)) ? next++ : 0;
            tallies[v] = scored[v];
            for (int m : variant.moves()) {
                if (inputs.containsKey(m)) {
                    tallies[v] = reaching.size() + reweighted.size();
                    reweighted.add(new Reweighted(
                            all.fitted().get(m).ofWeights().orElseThrow().tilt(variant.position(m)), inputs.get(m)));
                }
            }
        }
        return new TallyPlaces(scored, tallies, reaching.size(), reweighted);
    }

    int count() {
        return scoredCount + reweighted.size();
    }
}
