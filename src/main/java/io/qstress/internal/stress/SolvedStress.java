package io.qstress.internal.stress;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.move.Move;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.StressTransport;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The moves of one stress, solved at some θ.
 *
 * @param name its name, if it has one
 * @param summaries for each move, those that it asked for
 */
public record SolvedStress(
        @Nullable String name,
        List<Move> moves,
        List<List<Summary>> summaries,
        double[] thetas,
        List<SolvedMove> solved) {
    /** Solves a stress. It takes the stress's summaries from the head of the list. */
    static SolvedStress solve(BoundStress asked, Deque<Summary> found) {
        List<Move> moves = asked.moves();
        List<List<Summary>> summaries = Lists.map(moves, move -> take(move.requests(asked.possibleThetas()), found));
        return BoundStress.within(asked.name(), () -> {
            double[] thetas = Objects.requireNonNullElseGet(
                    asked.thetas(), () -> Thetas.byDefault(theta -> movesAt(moves, summaries, theta)));
            List<SolvedMove> solved = inParallel(moves.size(), m -> moves.get(m).solve(summaries.get(m), thetas));
            return new SolvedStress(asked.name(), moves, summaries, thetas, solved);
        });
    }

    private static List<Summary> take(List<Summaries.Request> asked, Deque<Summary> found) {
        return Lists.map(asked, unused -> found.remove());
    }

    /** The same moves at other θ. */
    public SolvedStress at(double[] others) {
        List<SolvedMove> again = inParallel(solved.size(), m -> solved.get(m).at(others));
        return new SolvedStress(name, moves, summaries, others, again);
    }

    public boolean dependsOnTheta() {
        return movesAt(-1) || movesAt(1);
    }

    public boolean movesAt(double theta) {
        return movesAt(moves, summaries, theta);
    }

    private static boolean movesAt(List<Move> moves, List<List<Summary>> summaries, double theta) {
        return IntStream.range(0, moves.size()).anyMatch(m -> moves.get(m).movesAt(summaries.get(m), theta));
    }

    StressTransport fitted(Table table, long seed) {
        return new StressTransport(
                name, thetas, seed, table.id(), table.derived(), Lists.map(solved, SolvedMove::fitted));
    }

    /** What each move does to the rows. The answers to the moves' requests are taken from the head of the list. */
    List<SolvedMove.Account> accounts(
            List<List<Summaries.Request>> asked, Deque<Summary> answers, List<double[]> totals) {
        List<List<Summary>> own = Lists.map(asked, some -> take(some, answers));
        return inParallel(solved.size(), m -> solved.get(m).account(own.get(m), totals.get(m)));
    }

    /** Of several refusals it raises the first in order, so that an error names the same column on every run. */
    private static <T> List<T> inParallel(int count, IntFunction<T> step) {
        IntFunction<Supplier<T>> attempt = i -> {
            try {
                T done = step.apply(i);
                return () -> done;
            } catch (InvalidJobException e) {
                return () -> {
                    throw e;
                };
            }
        };
        return Lists.map(IntStream.range(0, count).parallel().mapToObj(attempt).toList(), Supplier::get);
    }
}
