package io.qstress.internal.tilt;

import io.qstress.api.Results;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.constraint.Goals;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** The terms that stand for the goals of one encoded column, and multipliers that meet them on its summary alone. */
public final class ColumnTerms {
    /** A multiplier that leaves the rows on the wrong side with no weight at all. */
    private static final double BARRING = 1000;

    private static final int MOST_TRIALS = 100;

    /** Weights are solved more closely than this, so a share that is nearer a level has reached it. */
    private static final double REACHED = 1e-9;

    private final int encoding;
    private final TableMarginal steps;
    private final List<String> categories;
    private final double unit;
    private final Map<List<Goal>, Optional<Tilt>> starts = new ConcurrentHashMap<>();

    /** Where there are categories, a row's value is its place among them. */
    public ColumnTerms(int encoding, TableMarginal steps, List<String> categories) {
        this.encoding = encoding;
        this.steps = steps;
        this.categories = categories;
        double sd = Goals.measure(steps, Goal.Kind.SD, 0);
        unit = sd > 0 ? sd : 1;
    }

    /** Two terms for a quantile, and one for any other goal. */
    private Stream<Term> terms(Goal goal, List<Goal> all, int place) {
        double target = goal.target();
        return switch (goal.kind()) {
            case QUANTILE ->
                Stream.of(
                        new Term(Term.Shape.AT_MOST, place, target, 1, goal.level()),
                        new Term(Term.Shape.AT_LEAST, place, target, 1, 1 - goal.level()));
            case MEAN -> Stream.of(new Term(Term.Shape.VALUE, place, target, unit, 0));
            case SD ->
                Stream.of(new Term(
                        Term.Shape.SQUARE,
                        place,
                        target(all, Goal.Kind.MEAN, Double.NaN),
                        unit,
                        Math.signum(target) * Math.pow(target / unit, 2)));
            case TAIL_MEAN -> {
                double cut = target(all, Goal.Kind.QUANTILE, goal.level());
                yield Stream.of(
                        new Term(Term.Shape.EXCESS, place, cut, unit * (1 - goal.level()), (target - cut) / unit));
            }
            case SHARE -> Stream.of(new Term(Term.Shape.EQUALS, place, categories.indexOf(goal.name()), 1, target));
            case MISSING_RATE -> Stream.of(new Term(Term.Shape.EQUALS, place, 1, 1, target));
            case CORRELATION, SHOCKED_RATE -> throw new IllegalArgumentException(goal.title());
        };
    }

    private static double target(List<Goal> all, Goal.Kind kind, double level) {
        return Lists.first(all, goal -> goal.kind() == kind && Double.compare(goal.level(), level) == 0)
                .orElseThrow()
                .target();
    }

    private Term[] terms(List<Goal> goals, int place) {
        return goals.stream().flatMap(goal -> terms(goal, goals, place)).toArray(Term[]::new);
    }

    /** Empty where no weights meet the goals. */
    public Optional<Tilt> start(List<Goal> goals) {
        Optional<Tilt> known = starts.get(goals);
        if (known == null) {
            known = solve(goals).map(multipliers -> new Tilt(terms(goals, encoding), multipliers, 0));
            starts.put(goals, known);
        }
        return known;
    }

    /** The relative entropy of the weights that meet some goals alone, which is infinite where there are none. */
    public double kl(List<Goal> goals) {
        return start(goals)
                .map(start -> {
                    Tilt own = new Tilt(terms(goals, 0), start.multipliers, 0);
                    TiltSums sums = overSteps(new Tilt[] {own})[0];
                    return new Weights(new Tilt(own.terms, own.multipliers, sums.logMean()), sums).kl();
                })
                .orElse(Double.POSITIVE_INFINITY);
    }

    private Optional<double[]> solve(List<Goal> goals) {
        if (goals.stream()
                .anyMatch(goal -> goal.kind() == Goal.Kind.QUANTILE
                        && (goal.target() < steps.quantile(0) || goal.target() > steps.quantile(1)))) {
            return Optional.empty();
        }
        boolean barsOthers = takeAll(goals, Goal::target) && !takeAll(goals, Goal::observed);
        double[] first = goals.stream()
                .flatMapToDouble(goal -> terms(goal, goals, 0)
                        .mapToDouble(
                                term -> barsOthers ? (term.mean > 0 ? BARRING : 0) : goal.moves() ? barring(term) : 0))
                .toArray();
        if (goals.stream().noneMatch(Goal::moves)) {
            return Optional.of(first);
        }
        return Weights.solve(
                        List.of(new Tilt(terms(goals, 0), first, 0)), unused -> false, this::overSteps, MOST_TRIALS)
                .get(0)
                .map(found -> found.tilt().multipliers);
    }

    /** Whether some shares leave nothing for the categories that they do not name. */
    private static boolean takeAll(List<Goal> goals, ToDoubleFunction<Goal> share) {
        double sum = goals.stream()
                .filter(goal -> goal.kind() == Goal.Kind.SHARE)
                .mapToDouble(share)
                .sum();
        return Math.abs(sum - 1) < 1e-12;
    }

    /** A share of 0 or 1 is met only in the limit, so it starts there. */
    private static double barring(Term term) {
        boolean share = term.shape == Term.Shape.EQUALS;
        return term.mean == 1 && (share || term.isInequality()) ? BARRING : term.mean == 0 && share ? -BARRING : 0;
    }

    private TiltSums[] overSteps(Tilt[] trials) {
        TiltBlock block = new TiltBlock(trials, new double[][] {{0}});
        for (int i = 0; i < steps.size(); i++) {
            block.startRow(steps.weight(i));
            block.set(0, steps.value(i));
        }
        return block.finish();
    }

    /** How some weights meet the goals, whose terms start at {@code first}. */
    public void report(
            List<Goal> goals,
            Weights weights,
            int first,
            Consumer<Results.Constraint> quantiles,
            Consumer<Results.StatisticTarget> statistics) {
        int at = first;
        for (Goal goal : goals) {
            Term term = weights.tilt().terms[at];
            double mean = weights.mean(at++);
            if (goal.kind() == Goal.Kind.QUANTILE) {
                double below = 1 - weights.mean(at++);
                double mass = Math.max(0, mean - below);
                double achieved = goal.level() > 0 && below > goal.level() - REACHED
                        ? steps.knownBelow(goal.target())
                        : steps.knownFrom(goal.target());
                double level = weights.kl() > 0 ? achieved : goal.observed();
                double tied = steps.mass(goal.target()) > 0 ? mass : 0;
                quantiles.accept(
                        new ResultRecords.Constraint(goal.level(), goal.observed(), goal.target(), level, tied));
            } else {
                double number = term.shape == Term.Shape.SQUARE ? unit * Math.sqrt(mean) : term.cut + unit * mean;
                statistics.accept(goal.met(term.shape == Term.Shape.EQUALS ? mean : number, 0));
            }
        }
    }
}
