package io.qstress.internal.tilt;

import io.qstress.api.Correlation;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.constraint.Goals;
import io.qstress.internal.marginal.TableMarginal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The terms that stress the correlations of some columns' mid-ranks, and hold each column's distribution: the mean and the
 * variance of its ranks, and the share up to each decile.
 */
public final class RankTerms {
    public static final List<Double> DECILES = List.of(0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9);

    /** The sd of uniform ranks. */
    private static final double UNIT = Math.sqrt(1.0 / 12);

    /** A column, with the gauges of its values and of its ranks. */
    public record Ranked(String name, int values, int ranks, TableMarginal steps) {}

    public record Pair(Correlation asked, Ranked first, Ranked second) {}

    private final List<Pair> pairs;
    private final List<Term> held = new ArrayList<>();
    private final List<Goals> goals = new ArrayList<>();

    /** For each pair, the product of the ranks' sds. */
    private final double[] scales;

    /** This takes a pass, for the ranks' moments. */
    public static RankTerms measure(List<Pair> pairs, Weights.Pass pass) {
        List<Ranked> columns = pairs.stream()
                .flatMap(pair -> Stream.of(pair.first, pair.second))
                .distinct()
                .toList();
        // Two terms whose means differ by 1 also tell how many rows have both values.
        Term[] terms = Stream.concat(
                        columns.stream()
                                .flatMap(column -> Stream.of(
                                        moment(Term.Shape.VALUE, column, 0), moment(Term.Shape.SQUARE, column, 0))),
                        pairs.stream().flatMap(pair -> Stream.of(product(pair, 0), product(pair, -1))))
                .toArray(Term[]::new);
        Tilt none = new Tilt(terms, new double[terms.length], 0);
        return new RankTerms(pairs, columns, new Weights(none, pass.run(new Tilt[] {none})[0]));
    }

    private RankTerms(List<Pair> pairs, List<Ranked> columns, Weights baseline) {
        this.pairs = pairs;
        for (int c = 0; c < columns.size(); c++) {
            Ranked column = columns.get(c);
            held.add(moment(Term.Shape.VALUE, column, baseline.mean(2 * c)));
            held.add(moment(Term.Shape.SQUARE, column, baseline.mean(2 * c + 1)));
            DECILES.stream()
                    .map(column.steps::quantile)
                    .distinct()
                    .forEach(cut ->
                            held.add(new Term(Term.Shape.THROUGH, column.values, cut, 1, column.steps.rank(cut))));
        }
        scales = pairs.stream()
                .mapToDouble(pair -> Math.sqrt(baseline.mean(2 * columns.indexOf(pair.first) + 1)
                        * baseline.mean(2 * columns.indexOf(pair.second) + 1)))
                .toArray();
        for (int p = 0, at = 2 * columns.size(); p < pairs.size(); p++, at += 2) {
            double product = baseline.sums().meanOfAll(at);
            double observed = product / (baseline.sums().meanOfAll(at + 1) - product) / scales[p];
            Correlation asked = pairs.get(p).asked;
            if (!Double.isFinite(observed)) {
                throw new InvalidJobException("Cannot correlate " + asked.first() + " and " + asked.second()
                        + ": one is constant, or no row has both. Choose other columns.");
            }
            goals.add(Goals.ofCorrelation(asked, observed));
        }
    }

    private static Term moment(Term.Shape shape, Ranked column, double mean) {
        return new Term(shape, column.ranks, 0.5, UNIT, mean);
    }

    private static Term product(Pair pair, double mean) {
        return new Term(Term.Shape.PRODUCT, pair.first.ranks, pair.second.ranks, 0.5, UNIT, mean);
    }

    /** One for each pair. */
    public List<Goal> at(double theta) {
        return goals.stream().flatMap(own -> own.at(theta).stream()).toList();
    }

    /** The pairs' terms come first. It is empty where a target is no correlation. */
    public Optional<Tilt> start(List<Goal> asked) {
        Term[] terms = Stream.concat(
                        IntStream.range(0, pairs.size())
                                .mapToObj(
                                        p -> product(pairs.get(p), asked.get(p).target() * scales[p])),
                        held.stream())
                .toArray(Term[]::new);
        return Optional.of(new Tilt(terms, new double[terms.length], 0))
                .filter(unused -> asked.stream().allMatch(goal -> !goal.moves() || Math.abs(goal.target()) < 1));
    }

    /** How some weights meet the goals, whose terms start at {@code first}. */
    public List<Results.StatisticTarget> report(List<Goal> asked, Weights weights, int first) {
        return IntStream.range(0, pairs.size())
                .mapToObj(p -> asked.get(p).met(weights.mean(first + p) / scales[p], 0))
                .toList();
    }
}
