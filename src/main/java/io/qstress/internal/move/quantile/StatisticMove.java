package io.qstress.internal.move.quantile;

import io.qstress.api.Mode;
import io.qstress.api.Results;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.constraint.Goals;
import io.qstress.internal.constraint.Reach;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.move.ColumnRules;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.Move;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.projection.StatisticProjector;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.text.Lists;
import io.qstress.internal.transport.Cautions;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.ColumnMaps;
import io.qstress.internal.transport.MoveWords;
import io.qstress.internal.transport.Plan;
import io.qstress.internal.transport.Rounding;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** Moves a numeric column to the nearest distribution that has a mean, an sd or tail means, and any quantiles. */
public record StatisticMove(Plan plan, ColumnRules ruleSet) implements Move {

    /** A miss of more than this share of the column's sd is worth a warning. */
    private static final double NOTABLE = 1e-4;

    @Override
    public List<Summaries.Request> requests(double[] thetas) {
        return QuantileMove.withSnap(plan, ruleSet.requests(thetas));
    }

    @Override
    public boolean movesAt(List<Summary> summaries, double theta) {
        return ruleSet.goals(summaries, Mode.MOVE).movesAt(theta);
    }

    @Override
    public SolvedMove solve(List<Summary> summaries, double[] thetas) {
        StatisticProjector projector = new StatisticProjector(summaries.get(0).steps());
        return new Solved(summaries, ruleSet.goals(summaries, Mode.MOVE), projector, new ConcurrentHashMap<>(), thetas);
    }

    private final class Solved implements SolvedMove {
        private final List<Summary> summaries;
        private final Goals goals;
        private final StatisticProjector projector;

        /** By θ, for all lists of θ. */
        private final Map<Double, Optional<StatisticProjector.Points>> known;

        private final double[] thetas;
        private final List<ColumnMap> each;
        private final ColumnMaps maps;

        Solved(
                List<Summary> summaries,
                Goals goals,
                StatisticProjector projector,
                Map<Double, Optional<StatisticProjector.Points>> known,
                double[] thetas) {
            this.summaries = summaries;
            this.goals = goals;
            this.projector = projector;
            this.known = known;
            this.thetas = thetas;
            // In order first, so that an error names the same θ on every run.
            Arrays.stream(thetas).forEach(goals::at);
            Arrays.stream(thetas)
                    .parallel()
                    .filter(theta -> !known.containsKey(theta))
                    .forEach(theta -> known.put(theta, projector.project(goals.at(theta))));
            TableMarginal steps = summaries.get(0).steps();
            Rounding rounding = new Rounding(plan.decimals(), QuantileMove.snap(plan, summaries));
            each = Lists.indexed(thetas.length, t -> {
                StatisticProjector.Points own = points(thetas[t]);
                return ColumnMap.through(own.from(), own.to(), rounding);
            });
            maps = new ColumnMaps(plan, steps, steps, each);
            SolvedQuantiles.checkRange(
                    maps, ruleSet.table().field(plan.column()).type());
        }

        private StatisticProjector.Points points(double theta) {
            return known.getOrDefault(theta, Optional.empty())
                    .orElseThrow(() -> new Reach("no map that keeps the order meets all the rules", theta, goals::at)
                            .refusal(some -> projector.project(some).isPresent()));
        }

        @Override
        public FittedMove fitted() {
            return new QuantileMaps(QuantileMaps.POINTS, plan, each);
        }

        @Override
        public SolvedMove at(double[] others) {
            return new Solved(summaries, goals, projector, known, others);
        }

        @Override
        public void check(double theta) {
            at(new double[] {theta});
        }

        @Override
        public double w2(int position) {
            return points(thetas[position]).w2();
        }

        @Override
        public List<Goal> goals(int position) {
            return goals.at(thetas[position]);
        }

        @Override
        public String inWords(int position) {
            return MoveWords.ofMap(goals(position), maps, position);
        }

        @Override
        public Optional<ColumnMaps> maps() {
            return Optional.of(maps);
        }

        @Override
        public Account account(List<Summary> answers, double[] totals) {
            List<Results.Moved> moved = IntStream.range(0, thetas.length)
                    .parallel()
                    .mapToObj(this::moved)
                    .toList();
            return new Account(
                    List.of(ruleSet.observed(summaries.subList(0, 1))), Lists.map(moved, List::of), warnings(moved));
        }

        /** A map is linear within each bin of the summary, so that tells exactly what it delivers, unless it rounds. */
        private Results.Moved moved(int position) {
            ColumnMap map = each.get(position);
            TableMarginal after = maps.steps().map(map::move);
            double doubt = IntStream.range(0, map.rounds() ? after.size() : 0)
                    .filter(step -> !after.isKnown(step))
                    .mapToDouble(step -> map.rounding.slackAt(after.value(step)))
                    .max()
                    .orElse(0);
            List<Goal> all = goals(position);
            StatisticProjector.Points points = points(thetas[position]);
            List<Results.Constraint> quantiles = new ArrayList<>();
            List<Results.StatisticTarget> statistics = new ArrayList<>();
            for (Goal goal : all) {
                if (goal.kind() == Goal.Kind.QUANTILE) {
                    quantiles.add(new ResultRecords.Constraint(
                            goal.level(),
                            goal.observed(),
                            goal.target(),
                            after.quantile(goal.level()),
                            after.mass(goal.target())));
                } else {
                    statistics.add(goal.met(Goals.measure(after, goal.kind(), goal.level()), doubt));
                }
            }
            double rms = maps.steps().rootMeanSquare(x -> map.move(x) - x);
            List<Double> curve =
                    ResultRecords.Moved.levels().mapToObj(after::quantile).toList();
            return new ResultRecords.Moved(
                    plan.column(),
                    0,
                    points.w2(),
                    points.w2LowerBound(),
                    rms,
                    after.mean(),
                    List.copyOf(quantiles),
                    curve,
                    List.copyOf(statistics));
        }

        private List<String> warnings(List<Results.Moved> moved) {
            List<String> warnings = new ArrayList<>();
            double sd = Goals.measure(maps.steps(), Goal.Kind.SD, 0);
            moved.stream()
                    .flatMap(own -> own.statistics().stream())
                    .max(Comparator.comparingDouble(own -> Math.abs(own.achieved() - own.target())))
                    .filter(worst -> Math.abs(worst.achieved() - worst.target())
                            > NOTABLE * Math.max(sd, 1e-8 * Math.abs(worst.target())))
                    .ifPresent(worst -> warnings.add(Cautions.missed(worst)
                            + (maps.map(0).rounds()
                                    ? " Set " + Cautions.roundingKey(plan) + " = false to meet it."
                                    : "")));
            IntStream.range(0, thetas.length)
                    .boxed()
                    .min(Comparator.comparingDouble(t -> moved.get(t).curve().get(0)))
                    .filter(t -> maps.steps().quantile(0) >= 0
                            && moved.get(t).curve().get(0) < 0)
                    .ifPresent(t -> warnings.add(Cautions.negative(
                            plan, thetas[t], moved.get(t).curve().get(0))));
            return warnings;
        }
    }
}
