package io.qstress.internal.move.shock;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.api.Rule;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.constraint.Goals;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.move.BlockCount;
import io.qstress.internal.move.Mover;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.Cautions;
import io.qstress.internal.transport.ColumnMaps;
import io.qstress.internal.transport.MoveWords;
import io.qstress.internal.transport.Plan;
import io.qstress.internal.transport.Rounding;
import io.qstress.internal.transport.ShockMap;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;

/** A plain shock at some θ. The summary tells what it does to the rows, unless their hashes have a say. */
final class SolvedShock implements SolvedMove {
    /** A share may miss its target by this many standard errors before identical rows are blamed. */
    private static final double SAMPLING_ERRORS = 5;

    /** A miss of this part of the share is told, even if few rows make it likely. */
    private static final double NOTABLE = 0.25;

    /** Rounding that leaves less than this part of the move is told. */
    private static final double LITTLE = 0.75;

    private final Plan plan;
    private final DataType type;
    private final Summary summary;
    private final TableMarginal steps;
    private final Rounding rounding;
    private final double[] thetas;
    private final Rule.Shock shock;
    private final double sd;
    private final List<ShockMap> maps;
    private final boolean scatters;
    private final double[] w2;

    /** The type is the column's before it moves. */
    SolvedShock(Plan plan, DataType type, Summary summary, Rounding rounding, double[] thetas) {
        this.plan = plan;
        this.type = type;
        this.summary = summary;
        this.rounding = rounding;
        this.thetas = thetas;
        steps = summary.steps();
        shock = requireNonNull(Rules.of(plan.perturbation()).shock());
        sd = Goals.measure(steps, Goal.Kind.SD, 0);
        scatters = Rules.scatters(plan.perturbation());
        maps = Lists.indexed(thetas.length, t -> checked(thetas[t]));
        w2 = maps.parallelStream()
                .mapToDouble(map -> scatters ? Double.NaN : steps.rootMeanSquare(x -> map.move(x) - x))
                .toArray();
    }

    /** Refuses a shock that takes an end of the column beyond a double, or beyond the type that it keeps. */
    private ShockMap checked(double theta) {
        ShockMap map = ShockMap.at(theta, plan.perturbation(), sd, rounding);
        for (double end : new double[] {steps.quantile(0), steps.quantile(1)}) {
            double image = map.move(end, 0);
            if (!(Math.abs(image) <= Summary.LARGEST)) {
                throw new InvalidJobException("Cannot move " + plan.column() + " at theta = " + Numbers.exact(theta)
                        + ": its values overflow. Use a smaller shock.");
            } else if (map.rounds() && image != end && shock.kind() != Rule.Shock.Kind.NOISE) {
                Mover.Range.of(type).check(plan.column(), image);
            }
        }
        return map;
    }

    @Override
    public FittedShock fitted() {
        return new FittedShock(plan, maps);
    }

    @Override
    public SolvedMove at(double[] others) {
        return new SolvedShock(plan, type, summary, rounding, others);
    }

    @Override
    public void check(double theta) {
        checked(theta);
    }

    @Override
    public double w2(int position) {
        return w2[position];
    }

    @Override
    public List<Goal> goals(int position) {
        return plan.perturbation().share().isEmpty()
                ? List.of()
                : List.of(
                        new Goal(plan.column(), Goal.Kind.SHOCKED_RATE, Double.NaN, null, 0, maps.get(position).share));
    }

    @Override
    public Optional<ColumnMaps> maps() {
        return Optional.of(new ColumnMaps(plan, steps, steps, maps));
    }

    @Override
    public String inWords(int position) {
        ShockMap map = maps.get(position);
        if (map.share == 0 || (shock.kind() == Rule.Shock.Kind.NOISE && sd == 0)) {
            return "";
        }
        String what = switch (shock.kind()) {
            case TIMES -> plan.column() + " " + MoveWords.times(map.amount);
            case BY -> plan.column() + " " + MoveWords.by(map.amount);
            case NOISE -> "noise of about " + Numbers.readable(Math.abs(map.amount), 3) + " in " + plan.column();
        };
        String rows =
                plan.perturbation().share().isPresent() ? " in " + Numbers.percent(map.share) + " of the rows" : "";
        return MoveWords.among(what + rows, plan.perturbation()) + limits(map);
    }

    /** The ends of {@code within}, and those of the column where they stop a snap. */
    private String limits(ShockMap map) {
        List<Double> given = plan.perturbation().within();
        List<Double> ends = Lists.indexed(2, end -> {
            double extreme = steps.quantile(end);
            double image = map.unrounded(extreme, 0);
            boolean stopped = rounding.snap != null
                    && shock.kind() != Rule.Shock.Kind.NOISE
                    && rounding.isBeyond(image)
                    && (image > extreme) == (end == 1);
            return stopped
                    ? requireNonNull(rounding.snap).nearest(image, extreme)
                    : given.isEmpty() ? Double.NaN : given.get(end);
        });
        List<String> limits = IntStream.range(0, ends.size())
                .filter(end -> Double.isFinite(ends.get(end)))
                .mapToObj(end -> (end == 0 ? "at least " : "at most ") + Numbers.brief(ends.get(end)))
                .toList();
        return limits.isEmpty() ? "" : " (" + String.join(" and ", limits) + ")";
    }

    @Override
    public Optional<BlockCount> count(RowMove.Context context, Fetch fetch) {
        if (!scatters) {
            return Optional.empty();
        }
        RowMove.Numeric rows = fitted().bind(context).numeric().orElseThrow();
        return Optional.of(new ShockCount(fetch.place(rows.ranked()), fetch.place(rows.tieBreak()), unit()));
    }

    private double unit() {
        return sd > 0 ? sd : 1;
    }

    @Override
    public Account account(List<Summary> answers, double[] totals) {
        List<Results.Moved> moved = IntStream.range(0, thetas.length)
                .parallel()
                .mapToObj(t -> scatters ? counted(t, totals) : inOrder(t))
                .toList();
        Results.Observed observed = new ResultRecords.Observed(
                plan.column(), summary.count(), summary.missing(), steps.mean(), steps.rankError(), 0, Map.of());
        List<String> warnings = Stream.of(stillSide(), negative(moved, totals), missedShare(moved), roundedAway(moved))
                .flatMap(Optional::stream)
                .toList();
        return new Account(List.of(observed), Lists.map(moved, List::of), warnings);
    }

    private Results.Moved inOrder(int position) {
        TableMarginal after = steps.map(maps.get(position)::move);
        List<Double> curve =
                ResultRecords.Moved.levels().mapToObj(after::quantile).toList();
        double size = w2[position];
        return new ResultRecords.Moved(plan.column(), 0, size, size, size, after.mean(), List.of(), curve, List.of());
    }

    private Results.Moved counted(int position, double[] totals) {
        double rms = unit() * Math.sqrt(ShockCount.mean(totals, position, ShockCount.SQUARES));
        double mean = steps.mean() + unit() * ShockCount.mean(totals, position, ShockCount.MOVES);
        List<Results.StatisticTarget> share =
                Lists.map(goals(position), goal -> goal.met(ShockCount.mean(totals, position, ShockCount.PICKED), 0));
        return new ResultRecords.Moved(
                plan.column(), 0, Double.NaN, Double.NaN, rms, mean, List.of(), List.of(), share);
    }

    /** One number is for θ = 1, so a job that runs only θ below 0 moves nothing. */
    private Optional<String> stillSide() {
        String key = Names.of(shock.kind());
        return Optional.of(key + " does not move " + plan.column() + " at theta below 0. For a move on that side, give "
                        + key + " two numbers: for theta = -1 and theta = 1.")
                .filter(unused -> thetas[0] < 0 && maps.get(0).share == 0);
    }

    private Optional<String> negative(List<Results.Moved> moved, double[] totals) {
        IntToDoubleFunction trouble = t -> scatters
                ? ShockCount.mean(totals, t, ShockCount.NEGATIVE)
                : -moved.get(t).curve().get(0);
        return IntStream.range(0, steps.quantile(0) < 0 ? 0 : thetas.length)
                .boxed()
                .max(Comparator.comparingDouble(trouble::applyAsDouble))
                .filter(t -> trouble.applyAsDouble(t) > 0)
                .map(t -> !scatters
                        ? Cautions.negative(plan, thetas[t], -trouble.applyAsDouble(t))
                        : plan.column() + " has no negative value, but at theta = " + Numbers.exact(thetas[t])
                                + " it has one in " + Numbers.percent(trouble.applyAsDouble(t))
                                + " of its rows. If that cannot happen, add within = [0, null].");
    }

    private Optional<String> missedShare(List<Results.Moved> moved) {
        double rows = (double) summary.count();
        return moved.stream()
                .flatMap(own -> own.statistics().stream())
                .max(Comparator.comparingDouble(Results.StatisticTarget::target))
                .filter(share -> share.error()
                        > Math.min(
                                NOTABLE * share.target(),
                                SAMPLING_ERRORS * (Math.sqrt(share.target() / rows) + 1 / rows)))
                .map(
                        share -> Cautions.missed(share)
                                + " Each row is picked by its hash, so few rows miss a share by chance. Identical rows go together, as do those that a weight stands for: name columns that tell them apart in input.id.");
    }

    private Optional<String> roundedAway(List<Results.Moved> moved) {
        int furthest = IntStream.range(0, thetas.length)
                .boxed()
                .max(Comparator.comparingDouble(t -> maps.get(t).share * Math.abs(thetas[t])))
                .orElseThrow();
        ShockMap map = maps.get(furthest);
        if (!map.rounds() || shock.kind() == Rule.Shock.Kind.NOISE) {
            return Optional.empty();
        }
        double asked = Math.sqrt(map.share) * steps.rootMeanSquare(x -> map.unrounded(x, 0) - x);
        double made = moved.get(furthest).rmsMove();
        return Optional.of("With " + Cautions.roundingKey(plan) + ", the rows of " + plan.column() + " move by "
                        + Numbers.rounded(made, 3) + " (root mean square) at theta = " + Numbers.exact(thetas[furthest])
                        + ", where the shock alone would move them by " + Numbers.rounded(asked, 3)
                        + (rounding.snap == null ? "." : ". A snap cannot go beyond the values that the column has.")
                        + " To move some rows by a whole step, use by with share.")
                .filter(unused -> made < LITTLE * asked);
    }
}
