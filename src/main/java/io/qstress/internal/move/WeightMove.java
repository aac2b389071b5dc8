package io.qstress.internal.move;

import io.qstress.api.Correlation;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.api.Perturbation;
import io.qstress.api.Target;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.tilt.RankTerms;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Changes the rows' weights, as little as can be in relative entropy, to meet all the rules of one stress.
 *
 * @param demands those of the perturbations
 * @param correlated one for each column that is in a pair, which keeps its deciles
 */
record WeightMove(
        Table table,
        List<Perturbation> perturbations,
        List<Demand> demands,
        List<Demand> correlated,
        List<Correlation> pairs)
        implements Move {
    private static final int MOST_TERMS = 256;

    static Move of(Table table, List<Perturbation> perturbations, List<Demand> demands, List<Correlation> pairs) {
        List<Demand> correlated = pairs.stream()
                .flatMap(pair -> Stream.of(pair.first(), pair.second()))
                .distinct()
                .map(column -> Demand.ofNumbers(table, Perturbation.of(column).keep(Numbers.array(RankTerms.DECILES))))
                .toList();
        int terms = pairs.size()
                + (RankTerms.DECILES.size() + 2) * correlated.size()
                + demands.stream()
                        .mapToInt(demand -> demand.gauge().kind() == Gauge.Kind.VALUE
                                ? 2 * demand.perturbation().rules().size()
                                : demand.rules().size())
                        .sum();
        if (terms > MOST_TERMS) {
            throw new InvalidJobException(
                    "Cannot reweight by so many rules: they count " + terms + ", and the limit is " + MOST_TERMS
                            + ". A rule on a quantity counts 2, a share 1, and a correlated column 11. Use fewer.");
        }
        return new WeightMove(table, perturbations, demands, correlated, pairs);
    }

    List<Demand> all() {
        return Stream.concat(demands.stream(), correlated.stream()).toList();
    }

    @Override
    public List<Summaries.Request> requests(double[] thetas) {
        return all().stream()
                .flatMap(demand -> demand.requests(thetas).stream())
                .toList();
    }

    /** Each demand's own summaries. */
    private List<List<Summary>> parted(List<Summary> summaries) {
        Iterator<Summary> next = summaries.iterator();
        return all().stream()
                .map(demand -> demand.requests(new double[0]).stream()
                        .map(unused -> next.next())
                        .toList())
                .toList();
    }

    @Override
    public boolean movesAt(List<Summary> summaries, double theta) {
        List<List<Summary>> own = parted(summaries);
        return IntStream.range(0, demands.size())
                        .anyMatch(d ->
                                demands.get(d).goals(own.get(d), Mode.REWEIGHT).movesAt(theta))
                || pairs.stream()
                        .map(pair -> theta < 0 ? pair.atMinusOne() : pair.atOne())
                        .anyMatch(end -> theta != 0 && !end.equals(Target.by(0)) && !end.equals(Target.times(1)));
    }

    @Override
    public boolean isHeavy() {
        return false;
    }

    @Override
    public SolvedMove solve(List<Summary> summaries, double[] thetas) {
        SolvedMove solved = SolvedWeights.of(WeightProblem.of(this, parted(summaries)), thetas);
        IntStream.range(0, thetas.length).forEach(solved::confirm);
        return solved;
    }
}
