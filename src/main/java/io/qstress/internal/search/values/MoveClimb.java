package io.qstress.internal.search.values;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.search.SearchSpace;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.util.MathArrays;

/** One search for the worst move within a budget, round by round. Each round probes the present move, and goes halfway to where the pulls point. */
final class MoveClimb {
    /** The rounds that follow a pull. One more pass tries the last move. */
    static final int ROUNDS = 10;

    /** A search that starts from a move which was found before takes fewer. */
    private static final int LATER_ROUNDS = 5;

    /** Trees and decisions have no useful slope at a point, so the reach starts at the budget, and shrinks to this share in each round. */
    private static final double SHRINKING = 0.8;

    /** Sums in another order differ by less than this share, so a move must lead by more. */
    private static final double LEAD = 1e-10;

    /** A move that was tried, with its mean gain under the sign that makes more worse, and whether it only shifts one column. */
    record Tried(Displacement move, double harm, boolean isShift) {
        boolean beats(Tried other) {
            return harm > other.harm + LEAD * Math.abs(other.harm);
        }
    }

    private final List<KnotColumn> columns;
    private final List<Integer> moving;
    private final BudgetFit fit;
    private final int sign;
    private final int rounds;
    private final List<Tried> tried = new ArrayList<>();
    private Displacement present;
    private double reach;
    private int round;

    MoveClimb(List<KnotColumn> columns, SearchSpace.Task<Displacement> task, int sign) {
        this.columns = columns;
        this.sign = sign;
        moving = task.columns();
        fit = new BudgetFit(columns, task.budget());
        Displacement start = task.start();
        boolean resumes = start != null && start.aim > task.budget() / 2 && start.aim < 2 * task.budget();
        rounds = resumes ? LATER_ROUNDS : ROUNDS;
        reach = task.budget() * Math.pow(SHRINKING, ROUNDS - rounds);
        present = resumes ? fit.fill(fit.multiplesOf(requireNonNull(start).shifts)) : Displacement.none(columns);
    }

    boolean isDone() {
        return round > rounds;
    }

    /** Adds this round's variants to a pass, and gives the step that takes the pass's sums. */
    Consumer<PullSums> plan(TrialVariants trial) {
        int around = trial.add(present);
        // Trees add the probes up fastest straight after the move that they differ from.
        List<Integer> probes = Lists.map(round < rounds ? moving : List.of(), c -> trial.probe(present, c, reach));
        List<Displacement> shifts = round == 0 && rounds == ROUNDS ? shifts() : List.of();
        List<Integer> places = Lists.map(shifts, trial::add);
        return sums -> {
            if (round == 0) {
                tried.add(new Tried(Displacement.none(columns), sign * sums.mean(0), false));
            }
            tried.add(new Tried(present, sign * sums.mean(around), false));
            IntStream.range(0, shifts.size())
                    .forEach(s -> tried.add(new Tried(shifts.get(s), sign * sums.mean(places.get(s)), true)));
            double[][] pulls = new double[columns.size()][0];
            IntStream.range(0, probes.size())
                    .forEach(p -> pulls[moving.get(p)] =
                            MathArrays.scale(sign * columns.get(moving.get(p)).sd, sums.pull(probes.get(p), around)));
            if (round++ < rounds) {
                advance(pulls);
            }
        };
    }

    /** Each column shifted up and down: by the budget, and further where the range stops some of its rows. */
    private List<Displacement> shifts() {
        return moving.parallelStream()
                .flatMap(moved -> IntStream.of(-1, 1).boxed().flatMap(side -> {
                    BudgetFit.Way way =
                            (c, strength) -> c == moved ? columns.get(c).shifted(side * strength) : new double[0];
                    return Stream.of(
                            fit.shrink(
                                    Lists.indexed(columns.size(), c -> way.at(c, fit.budget()))
                                            .toArray(double[][]::new),
                                    false),
                            fit.fill(way));
                }))
                .toList();
    }

    private void advance(double[][] pulls) {
        boolean pulled = Stream.of(pulls).flatMapToDouble(Arrays::stream).anyMatch(pull -> pull != 0);
        // A few rows can go much further than the budget, so where the probes felt nothing, they reach further.
        reach *= pulled ? SHRINKING : 2;
        if (round == ROUNDS / 2 && best().isShift) {
            present = best().move;
        } else if (pulled) {
            double[][] aim = fit.unsnapped(fit.following(pulls));
            double[][] from = present.shifts;
            present = fit.fill(fit.multiplesOf(Lists.indexed(
                            aim.length, c -> from[c].length == 0 ? aim[c] : MathArrays.ebeAdd(from[c], aim[c]))
                    .toArray(double[][]::new)));
        }
    }

    /** All that was tried, starting with no move. */
    List<Tried> tried() {
        return tried;
    }

    Tried best() {
        return best(tried);
    }

    /** The first of some moves that no later one beats. */
    static Tried best(List<Tried> moves) {
        return moves.stream()
                .reduce((first, second) -> second.beats(first) ? second : first)
                .orElseThrow();
    }
}
