package io.qstress.internal.move.share;

import io.qstress.api.Mode;
import io.qstress.api.Results;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.constraint.Goals;
import io.qstress.internal.constraint.Reach;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.move.BlockCount;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.ColumnRules;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.Move;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.text.Lists;
import io.qstress.internal.transport.Cautions;
import io.qstress.internal.transport.MoveWords;
import io.qstress.internal.transport.Redraw;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Changes the shares of a column's categories, or blanks some of its values, in as few rows as can be. */
public record ShareMove(ColumnRules ruleSet) implements Move {
    /** A share may miss its target by this many standard errors before identical rows are blamed. */
    private static final double SAMPLING_ERRORS = 5;

    /** A miss of this share of the largest move is told, even if few rows make it likely. */
    private static final double NOTABLE = 0.25;

    @Override
    public List<Summaries.Request> requests(double[] thetas) {
        return ruleSet.requests(thetas);
    }

    @Override
    public boolean movesAt(List<Summary> summaries, double theta) {
        return ruleSet.goals(summaries, Mode.MOVE).movesAt(theta);
    }

    @Override
    public SolvedMove solve(List<Summary> summaries, double[] thetas) {
        return new Solved(summaries, thetas);
    }

    private boolean blanks() {
        return ruleSet.encoding().kind() == ColumnEncoding.Kind.MISSING;
    }

    private int place(Goal goal) {
        return blanks() ? 1 : ruleSet.encoding().categories().indexOf(goal.name());
    }

    private final class Solved implements SolvedMove {
        private final List<Summary> summaries;
        private final Goals goals;
        private final double[] thetas;
        private final double[] observed;
        private final Redraw redraw;

        Solved(List<Summary> summaries, double[] thetas) {
            this.summaries = summaries;
            this.thetas = thetas;
            goals = ruleSet.goals(summaries, Mode.MOVE);
            observed = ruleSet.shares(summaries.get(0).steps());
            redraw = new Redraw(
                    observed, Arrays.stream(thetas).mapToObj(this::targets).toArray(double[][]::new));
        }

        private double[] targets(double theta) {
            String why = blanks()
                    ? "a move can only raise a missing rate, and not beyond 1, while mode = reweight can also lower it"
                    : "the shares must not be negative, and must add up to 1 with those that are not named";
            Reach reach = new Reach(why, theta, goals::at);
            return shares(goals.at(theta))
                    .orElseThrow(() -> reach.refusal(some -> shares(some).isPresent()));
        }

        private Optional<double[]> shares(List<Goal> asked) {
            return Redraw.shares(
                            observed, asked.stream().collect(Collectors.toMap(ShareMove.this::place, Goal::target)))
                    .filter(found -> !blanks() || found[1] >= observed[1]);
        }

        @Override
        public FittedMove fitted() {
            return new FittedShares(ruleSet.encoding(), ruleSet.perturbation(), redraw);
        }

        @Override
        public SolvedMove at(double[] others) {
            return new Solved(summaries, others);
        }

        @Override
        public void check(double theta) {
            targets(theta);
        }

        @Override
        public List<Goal> goals(int position) {
            return goals.at(thetas[position]);
        }

        @Override
        public String inWords(int position) {
            return MoveWords.among(MoveWords.ofGoals(goals(position)), ruleSet.perturbation());
        }

        @Override
        public Optional<BlockCount> count(RowMove.Context context, Fetch fetch) {
            return Optional.of(RedrawRows.of(context, ruleSet.encoding()).inTask(fetch));
        }

        @Override
        public Account account(List<Summary> answers, double[] totals) {
            double all = totals[totals.length - 1];
            List<List<Results.StatisticTarget>> met = Lists.indexed(thetas.length, t -> {
                Stream<Goal> others =
                        ruleSet.others(observed).mapToObj(c -> ruleSet.share(c, observed[c], redraw.targets[t][c]));
                return Stream.concat(goals(t).stream(), others)
                        .map(goal -> goal.met(totals[t * observed.length + place(goal)] / all, 0))
                        .toList();
            });

            String name = ruleSet.encoding().column();
            List<List<Results.Moved>> moved = Lists.map(met, own -> List.of(ResultRecords.Moved.of(name, own)));
            Optional<String> missed = missed(Lists.flatMap(met, own -> own));
            return new Account(
                    List.of(ruleSet.observed(summaries)), moved, missed.stream().toList());
        }

        private Optional<String> missed(List<Results.StatisticTarget> met) {
            Summary summary = summaries.get(0);
            double rows = Math.max(
                    (double) summary.count(),
                    ruleSet.table().weighsAmounts() ? 0 : summary.steps().total());
            ToDoubleFunction<Results.StatisticTarget> asked = own -> Math.abs(own.target() - own.observed());
            Predicate<Results.StatisticTarget> beyondChance =
                    own -> own.error() > SAMPLING_ERRORS * (Math.sqrt(asked.applyAsDouble(own) / rows) + 1 / rows);
            double largest = met.stream().mapToDouble(asked).max().orElse(0);
            return met.stream()
                    .filter(beyondChance.or(own -> largest > 0 && own.error() > NOTABLE * largest))
                    .max(Comparator.comparingDouble(Results.StatisticTarget::error))
                    .map(
                            worst -> Cautions.missed(worst)
                                    + (beyondChance.test(worst)
                                            ? " Identical rows change together, as do those that a weight stands for. Name columns that tell them apart in input.id, or use mode = reweight."
                                            : " Each row is picked by chance, and these are too few for that to even out. mode = reweight meets a share exactly."));
        }
    }
}
