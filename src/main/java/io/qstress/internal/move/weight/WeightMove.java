package io.qstress.internal.move.weight;

import io.qstress.api.Correlation;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.api.Perturbation;
import io.qstress.api.Target;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.ColumnRules;
import io.qstress.internal.move.Move;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.tilt.RankTerms;
import java.util.Iterator;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Changes the rows' weights, as little as can be in relative entropy, to meet all the rules of one stress.
 *
 * @param ruleSets those of the perturbations
 * @param correlated one for each column that is in a pair, which keeps its deciles
 */
public record WeightMove(
        Table table,
        List<Perturbation> perturbations,
        List<ColumnRules> ruleSets,
        List<ColumnRules> correlated,
        List<Correlation> pairs)
        implements Move {
    private static final int MOST_TERMS = 256;

    public static Move of(
            Table table, List<Perturbation> perturbations, List<ColumnRules> ruleSets, List<Correlation> pairs) {
        List<ColumnRules> correlated = pairs.stream()
                .flatMap(pair -> Stream.of(pair.first(), pair.second()))
                .distinct()
                .map(column ->
                        ColumnRules.ofNumbers(table, Perturbation.of(column).keep(Numbers.array(RankTerms.DECILES))))
                .toList();
        ToIntFunction<ColumnRules> count = own -> own.encoding().kind() == ColumnEncoding.Kind.VALUE
                ? 2 * own.perturbation().rules().size()
                : own.rules().size();
        int ofPairs = pairs.size() + (RankTerms.DECILES.size() + 2) * correlated.size();
        int terms = ofPairs + ruleSets.stream().mapToInt(count).sum();
        if (terms > MOST_TERMS) {
            throw new InvalidJobException(
                    "Cannot reweight by so many rules: they count " + terms + ", and the limit is " + MOST_TERMS
                            + ". A rule on a quantity counts 2, a share 1, a correlated column 11, and a correlation 1. Use fewer.");
        }
        return new WeightMove(table, perturbations, ruleSets, correlated, pairs);
    }

    List<ColumnRules> all() {
        return Lists.concat(ruleSets, correlated);
    }

    @Override
    public List<Summaries.Request> requests(double[] thetas) {
        return Lists.flatMap(all(), ruleSet -> ruleSet.requests(thetas));
    }

    /** Each rule set's own summaries. */
    private List<List<Summary>> parted(List<Summary> summaries) {
        Iterator<Summary> next = summaries.iterator();
        return Lists.map(all(), ruleSet -> Lists.map(ruleSet.requests(new double[0]), unused -> next.next()));
    }

    @Override
    public boolean movesAt(List<Summary> summaries, double theta) {
        List<List<Summary>> own = parted(summaries);
        return IntStream.range(0, ruleSets.size())
                        .anyMatch(d ->
                                ruleSets.get(d).goals(own.get(d), Mode.REWEIGHT).movesAt(theta))
                || pairs.stream()
                        .map(pair -> theta < 0 ? pair.atMinusOne() : pair.atOne())
                        .anyMatch(end -> theta != 0 && !end.equals(Target.by(0)) && !end.equals(Target.times(1)));
    }

    @Override
    public SolvedMove solve(List<Summary> summaries, double[] thetas) {
        SolvedMove solved = SolvedWeights.of(WeightProblem.of(this, parted(summaries)), thetas);
        IntStream.range(0, thetas.length).forEach(solved::confirm);
        return solved;
    }
}
