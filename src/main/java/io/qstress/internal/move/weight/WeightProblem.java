package io.qstress.internal.move.weight;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.constraint.Goals;
import io.qstress.internal.constraint.Reach;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.ColumnRules;
import io.qstress.internal.text.Lists;
import io.qstress.internal.tilt.ColumnTerms;
import io.qstress.internal.tilt.RankTerms;
import io.qstress.internal.tilt.Tilt;
import io.qstress.internal.tilt.Weights;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A reweighting once its columns are summarized. Its encoded columns are those of the rule sets, in order, and then the correlated columns' ranks. */
final class WeightProblem {
    private static final int MOST_PASSES = 30;
    private static final int BINS = 200;

    /** Where the table refuses some goals, their reach is found to one of this many steps. */
    private static final int REACH_STEPS = 20;

    /** So many columns are left out in turn, to find the one to blame. Each takes passes. */
    private static final int MOST_SUSPECTS = 3;

    private static final String WHY =
            "no weights on these rows meet all the rules, since they cannot reach beyond the observed values";

    final WeightMove move;
    final List<List<Summary>> summaries;
    final WeightPass pass;
    final List<ColumnTerms> columns = new ArrayList<>();
    final @Nullable RankTerms ranks;
    private final List<Goals> goals;

    private WeightProblem(
            WeightMove move,
            List<List<Summary>> summaries,
            List<Goals> goals,
            WeightPass pass,
            @Nullable RankTerms ranks) {
        this.move = move;
        this.summaries = summaries;
        this.goals = goals;
        this.pass = pass;
        this.ranks = ranks;
        for (int d = 0; d < goals.size(); d++) {
            columns.add(new ColumnTerms(d, steps(d), pass.encodings().get(d).categories()));
        }
    }

    /** With correlations, this takes a pass. */
    static WeightProblem of(WeightMove move, List<List<Summary>> summaries) {
        IntFunction<TableMarginal> steps = d -> summaries.get(d).get(0).steps();
        List<Goals> goals = Lists.indexed(
                move.ruleSets().size(), d -> move.ruleSets().get(d).goals(summaries.get(d), Mode.REWEIGHT));
        List<ColumnEncoding> encodings = encodings(move, steps);
        Map<String, RankTerms.Ranked> ranked = new HashMap<>();
        for (int d = goals.size(); d < summaries.size(); d++) {
            String column = encodings.get(d).column();
            boolean gaps = summaries.get(d).get(0).missing() > 0;
            ranked.put(column, new RankTerms.Ranked(column, d, encodings.size(), steps.apply(d), gaps));
            encodings.add(encodings.get(d).ranked(steps.apply(d).knots(new double[] {0, 1})));
        }
        double[][] edges = new double[encodings.size()][];
        Arrays.setAll(
                edges,
                g -> encodings.get(g).kind() == ColumnEncoding.Kind.VALUE
                        ? edges(steps.apply(g))
                        : places(encodings.get(g)));
        WeightPass pass = new WeightPass(move.table(), encodings, edges);
        List<RankTerms.Pair> pairs = Lists.map(
                move.pairs(),
                pair -> new RankTerms.Pair(
                        pair, requireNonNull(ranked.get(pair.first())), requireNonNull(ranked.get(pair.second()))));
        return new WeightProblem(move, summaries, goals, pass, pairs.isEmpty() ? null : RankTerms.measure(pairs, pass));
    }

    /** Each rule set's encoded column, within its column's range. */
    private static List<ColumnEncoding> encodings(WeightMove move, IntFunction<TableMarginal> steps) {
        List<ColumnEncoding> encodings = new ArrayList<>(Lists.map(move.all(), ColumnRules::encoding));
        for (int d = 0; d < encodings.size(); d++) {
            if (encodings.get(d).kind() == ColumnEncoding.Kind.VALUE) {
                TableMarginal own = steps.apply(d);
                encodings.set(d, encodings.get(d).within(own.quantile(0), own.quantile(1)));
            }
        }
        return encodings;
    }

    TableMarginal steps(int ruleSet) {
        return summaries.get(ruleSet).get(0).steps();
    }

    static double[] edges(TableMarginal steps) {
        return IntStream.rangeClosed(0, BINS)
                .mapToDouble(i -> steps.quantile((double) i / BINS) + 0.0)
                .distinct()
                .toArray();
    }

    private static double[] places(ColumnEncoding encoding) {
        return IntStream.range(0, Math.max(1, encoding.categories().size()))
                .asDoubleStream()
                .toArray();
    }

    /** The goals of each rule set, and then any of the correlations. */
    List<List<Goal>> goals(double theta) {
        return Stream.concat(
                        goals.stream().map(own -> own.at(theta)),
                        Stream.ofNullable(ranks).map(own -> own.at(theta)))
                .toList();
    }

    Optional<Tilt> start(int part, List<Goal> asked) {
        return part < columns.size()
                ? columns.get(part).start(asked)
                : requireNonNull(ranks).start(asked);
    }

    /** Refuses a θ at which some column's own rules cannot be met. */
    void check(double theta) {
        List<List<Goal>> parts = goals(theta);
        for (int p = 0; p < parts.size(); p++) {
            int part = p;
            if (start(p, parts.get(p)).isEmpty()) {
                throw p < columns.size() && parts.size() == 1
                        ? new Reach(WHY, theta, goals.get(p)::at)
                                .refusal(some -> start(part, some).isPresent())
                        : refusal(theta);
            }
        }
    }

    /** The weights for each of some sets of goals, from passes that all share. Each column's own solution is the start. */
    List<Optional<Weights>> solve(List<List<List<Goal>>> asked) {
        List<Optional<Tilt>> starts = starts(asked);
        int[] open = Lists.indexes(asked.size(), i -> starts.get(i).isPresent());
        IntPredicate still =
                i -> asked.get(open[i]).stream().flatMap(List::stream).noneMatch(Goal::moves);
        List<Tilt> tilts = starts.stream().flatMap(Optional::stream).toList();
        Iterator<Optional<Weights>> found =
                Weights.solve(tilts, still, pass, MOST_PASSES).iterator();
        return Lists.map(starts, start -> start.flatMap(unused -> found.next()));
    }

    List<Optional<Tilt>> starts(List<List<List<Goal>>> asked) {
        return asked.parallelStream()
                .map(parts -> {
                    List<Tilt> own = IntStream.range(0, parts.size())
                            .boxed()
                            .flatMap(p -> start(p, parts.get(p)).stream())
                            .toList();
                    return own.size() < parts.size() ? Optional.<Tilt>empty() : Optional.of(Tilt.join(own));
                })
                .toList();
    }

    /** For a θ at which the rules cannot be met together. This takes more passes, to find how far they can. */
    InvalidJobException refusal(double theta) {
        List<List<Goal>> parts = goals(theta);
        List<List<List<Goal>>> ways = Lists.indexed(
                REACH_STEPS - 1, step -> Lists.map(parts, part -> Reach.partWay(part, (step + 1.0) / REACH_STEPS)));
        long met = solve(ways).stream().takeWhile(Optional::isPresent).count();
        List<Integer> suspects = IntStream.range(0, parts.size())
                .filter(p -> parts.get(p).stream().anyMatch(Goal::moves))
                .boxed()
                .sorted(Comparator.comparingDouble(
                        p -> p < columns.size() ? -columns.get(p).kl(parts.get(p)) : Double.NEGATIVE_INFINITY))
                .limit(MOST_SUSPECTS)
                .toList();
        Optional<Integer> culprit =
                Lists.first(suspects, p -> p < columns.size() && parts.size() > 1 && isMetWithout(parts, p));
        Goal blamed = Reach.byStrain(parts.get(
                        culprit.or(() -> suspects.stream().findFirst()).orElse(0)))
                .get(0);
        String remedy = "Without the entry of " + blamed.column() + " in perturb, the other rules can be met. ";
        return new Reach(WHY, theta, other -> Lists.flatMap(goals(other), part -> part))
                .refusal(blamed, (double) met / REACH_STEPS, culprit.isPresent() ? remedy : "");
    }

    private boolean isMetWithout(List<List<Goal>> parts, int column) {
        List<List<Goal>> others = new ArrayList<>(parts);
        others.set(column, List.of());
        return solve(List.of(others)).get(0).isPresent();
    }
}
