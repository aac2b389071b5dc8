package io.qstress.internal.move;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.transport.FittedColumn;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Some moves, solved for a table at some θ, and the variants that they make.
 *
 * @param summaries for each move, the summary of its column
 */
public record Fit(
        List<Move> moves,
        List<Summary> summaries,
        List<SolvedMove> solved,
        FittedMoves fitted,
        Rewrite rewrite,
        InputWatch watch) {
    public static final int MOST_COLUMNS = 500;

    /** Each polynomial map holds a table of its knots' images on every executor. */
    private static final int MOST_HEAVY_MAPS = 5000;

    /** Requests about the moved rows that share their scans. */
    private static final int AT_ONCE = 96;

    /** Refuses more maps than the executors should hold. */
    public static void checkSize(List<Move> moves, int thetas) {
        if (thetas > mostThetas(moves)) {
            throw new InvalidJobException("Cannot fit polynomials to "
                    + moves.stream().filter(Move::isHeavy).count() + " columns at " + thetas
                    + " values of theta: the product may be at most " + MOST_HEAVY_MAPS + ". Use fewer of either.");
        }
    }

    /** The most values of θ that one pass may take. */
    public static int mostThetas(List<Move> moves) {
        return MOST_HEAVY_MAPS
                / (int) Math.max(1, moves.stream().filter(Move::isHeavy).count());
    }

    /** Solves moves whose columns are summarized. With no θ given, it takes the default ones. */
    public static Fit solve(
            Table table,
            List<Move> moves,
            Summaries.Found found,
            double @Nullable [] given,
            long seed,
            Function<FittedMoves, List<Variant>> variants) {
        List<Summary> summaries = found.columns();
        double[] thetas = given != null ? given : Thetas.byDefault(theta -> movesAt(moves, summaries, theta));
        List<SolvedMove> solved = inParallel(moves.size(), m -> moves.get(m).solve(summaries.get(m), thetas));
        FittedMoves fitted = new FittedMoves(
                thetas,
                seed,
                table.id(),
                solved.stream().map(SolvedMove::fitted).toList());
        InputWatch watch = new InputWatch(
                found.rows(),
                moves.stream().map(move -> move.request(thetas).value()).toList(),
                summaries.stream().mapToLong(Summary::checksum).sum());
        return new Fit(moves, summaries, solved, fitted, Rewrite.of(table, fitted, variants.apply(fitted)), watch);
    }

    /** The same moves, all together, at other θ. */
    public Fit at(double[] thetas) {
        List<SolvedMove> others = inParallel(solved.size(), m -> solved.get(m).at(thetas));
        FittedMoves more = new FittedMoves(
                thetas,
                fitted.seed(),
                fitted.id(),
                others.stream().map(SolvedMove::fitted).toList());
        return new Fit(moves, summaries, others, more, Rewrite.of(table(), more, Variant.together(more)), watch);
    }

    /** Of several refusals it raises the first in order, so that an error names the same column on every run. */
    private static <T> List<T> inParallel(int count, IntFunction<T> step) {
        return IntStream.range(0, count)
                .parallel()
                .<Supplier<T>>mapToObj(i -> {
                    try {
                        T done = step.apply(i);
                        return () -> done;
                    } catch (InvalidJobException e) {
                        return () -> {
                            throw e;
                        };
                    }
                })
                .toList()
                .stream()
                .map(Supplier::get)
                .toList();
    }

    /** What each move does to the rows. This scans the table again where the summary cannot tell. */
    public List<SolvedMove.Account> accounts() {
        List<List<Summaries.Request>> asked = IntStream.range(0, solved.size())
                .mapToObj(m -> solved.get(m).requests(rewrite.move(m)))
                .toList();
        List<Summaries.Request> requests = asked.stream().flatMap(List::stream).toList();
        Deque<Summary> answers = new ArrayDeque<>();
        for (int from = 0; from < requests.size(); from += AT_ONCE) {
            answers.addAll(Summaries.of(
                            table(),
                            "Measuring the moved rows",
                            requests.subList(from, Math.min(requests.size(), from + AT_ONCE)))
                    .columns());
        }
        List<List<Summary>> own = asked.stream()
                .map(some -> some.stream().map(unused -> answers.remove()).toList())
                .toList();
        return inParallel(solved.size(), m -> solved.get(m).account(own.get(m)));
    }

    public Table table() {
        return rewrite.table();
    }

    public long rows() {
        return watch.rows();
    }

    public double[] thetas() {
        return fitted.thetas();
    }

    public List<Variant> variants() {
        return rewrite.variants();
    }

    /** Whether every variant makes all the moves, so that θ alone names it. */
    public boolean isSweep() {
        return variants().stream().allMatch(variant -> variant.scanned() == null);
    }

    /** The variant of a sweep at one of its θ. */
    public Variant variant(double theta) {
        int position = fitted.positionOf(theta);
        return variants().stream()
                .filter(variant -> variant.position() == position)
                .findFirst()
                .orElseThrow();
    }

    public boolean movesAt(double theta) {
        return movesAt(moves, summaries, theta);
    }

    private static boolean movesAt(List<Move> moves, List<Summary> summaries, double theta) {
        return IntStream.range(0, moves.size()).anyMatch(m -> moves.get(m).movesAt(summaries.get(m), theta));
    }

    /** The root of the sum of the moves' squared W2. */
    public double w2(Variant variant) {
        return variant.moves().stream()
                .mapToDouble(m -> solved.get(m).w2(variant.position()))
                .reduce(0, Math::hypot);
    }

    /** The projections of the moves that are quantile maps. */
    public List<FittedColumn> projections() {
        return solved.stream()
                .flatMap(
                        move -> move instanceof SolvedQuantiles quantiles ? Stream.of(quantiles.column()) : Stream.of())
                .toList();
    }
}
