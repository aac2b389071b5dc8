package io.qstress.internal.tilt;

import io.qstress.api.Correlation;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.constraint.Goals;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The terms that stress the correlations of some columns' mid-ranks, and hold each column's distribution: the mean and the
 * variance of its ranks, and the share up to each decile. Where its partner lacks values, the mean and the variance are also held
 * on the rows that have both, since the correlation is theirs.
 */
public final class RankTerms {
    public static final List<Double> DECILES = List.of(0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9);

    /** The sd of uniform ranks. */
    private static final double UNIT = Math.sqrt(1.0 / 12);

    /** A variance below this, in that unit, is a constant's. */
    private static final double ROUNDING = 1e-12;

    /** A column, with the encoded columns of its values and of its ranks, and whether any row lacks one. */
    public record Ranked(String name, int values, int ranks, TableMarginal steps, boolean gaps) {}

    public record Pair(Correlation asked, Ranked first, Ranked second) {}

    /** A column's ranks, on the rows where another has a value. */
    private record Among(Ranked column, Ranked other) {
        static Among of(Ranked column, Ranked other) {
            return new Among(column, other.gaps ? other : column);
        }

        Term term(Term.Shape shape, double mean) {
            return new Term(shape, column.ranks, other.ranks, 0.5, UNIT, mean);
        }
    }

    private final List<Pair> pairs;
    private final List<Term> held = new ArrayList<>();
    private final List<Goals> goals = new ArrayList<>();

    /** For each pair, the product of the ranks' means, and of their sds. */
    private final double[] centres;

    private final double[] scales;

    /** This takes a pass, for the ranks' moments. */
    public static RankTerms measure(List<Pair> pairs, Weights.Pass pass) {
        List<Among> ranks = pairs.stream()
                .flatMap(pair -> Stream.of(
                        new Among(pair.first, pair.first),
                        new Among(pair.second, pair.second),
                        Among.of(pair.first, pair.second),
                        Among.of(pair.second, pair.first)))
                .distinct()
                .toList();
        Term[] terms = Stream.concat(
                        ranks.stream()
                                .flatMap(own ->
                                        Stream.of(own.term(Term.Shape.VALUE, 0), own.term(Term.Shape.SQUARE, 0))),
                        pairs.stream().map(pair -> product(pair, 0)))
                .toArray(Term[]::new);
        Tilt none = new Tilt(terms, new double[terms.length], 0);
        return new RankTerms(pairs, ranks, new Weights(none, pass.run(new Tilt[] {none})[0]));
    }

    private RankTerms(List<Pair> pairs, List<Among> ranks, Weights baseline) {
        this.pairs = pairs;
        double[] means = new double[ranks.size()];
        double[] sds = new double[ranks.size()];
        for (int r = 0; r < ranks.size(); r++) {
            Among own = ranks.get(r);
            double square = baseline.mean(2 * r + 1);
            means[r] = baseline.mean(2 * r);
            double variance = square - means[r] * means[r];
            sds[r] = variance > ROUNDING ? Math.sqrt(variance) : Double.NaN;
            held.add(own.term(Term.Shape.VALUE, means[r]));
            held.add(own.term(Term.Shape.SQUARE, square));
            if (own.column.equals(own.other)) {
                holdDeciles(own.column);
            }
        }
        centres = new double[pairs.size()];
        scales = new double[pairs.size()];
        for (int p = 0; p < pairs.size(); p++) {
            Pair pair = pairs.get(p);
            int first = ranks.indexOf(Among.of(pair.first, pair.second));
            int second = ranks.indexOf(Among.of(pair.second, pair.first));
            centres[p] = means[first] * means[second];
            scales[p] = sds[first] * sds[second];
            double observed = correlation(p, baseline.mean(2 * ranks.size() + p));
            if (!Double.isFinite(observed)) {
                throw new InvalidJobException("Cannot correlate " + pair.asked.first() + " and " + pair.asked.second()
                        + ": one is constant on the rows that have both, or no row has both. Choose other columns.");
            }
            goals.add(Goals.ofCorrelation(pair.asked, observed));
        }
    }

    private void holdDeciles(Ranked column) {
        DECILES.stream()
                .map(column.steps::quantile)
                .distinct()
                .forEach(cut -> held.add(new Term(Term.Shape.THROUGH, column.values, cut, 1, column.steps.rank(cut))));
    }

    private double correlation(int pair, double meanProduct) {
        return (meanProduct - centres[pair]) / scales[pair];
    }

    private static Term product(Pair pair, double mean) {
        return new Among(pair.first, pair.second).term(Term.Shape.PRODUCT, mean);
    }

    /** One for each pair. */
    public List<Goal> at(double theta) {
        return Lists.flatMap(goals, own -> own.at(theta));
    }

    /** The pairs' terms come first. It is empty where a target is no correlation. */
    public Optional<Tilt> start(List<Goal> asked) {
        Term[] terms = Stream.concat(
                        IntStream.range(0, pairs.size())
                                .mapToObj(p -> product(
                                        pairs.get(p), centres[p] + asked.get(p).target() * scales[p])),
                        held.stream())
                .toArray(Term[]::new);
        return Optional.of(new Tilt(terms, new double[terms.length], 0))
                .filter(unused -> asked.stream().allMatch(goal -> !goal.moves() || Math.abs(goal.target()) < 1));
    }

    /** How some weights meet the goals, whose terms start at {@code first}. */
    public List<Results.StatisticTarget> report(List<Goal> asked, Weights weights, int first) {
        return Lists.indexed(pairs.size(), p -> asked.get(p).met(correlation(p, weights.mean(first + p)), 0));
    }
}
