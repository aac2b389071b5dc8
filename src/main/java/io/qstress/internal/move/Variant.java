package io.qstress.internal.move;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One version of the table.
 *
 * @param scanned the column that moves alone, or null where all move together
 * @param theta the intensity
 * @param position that intensity's place among those at which the moves were fitted
 * @param moves the places, among the fitted moves, of those that are made
 */
public record Variant(@Nullable String scanned, double theta, int position, List<Integer> moves) {
    /** The untouched rows. Every list of variants starts with it. */
    public static final Variant BASELINE = new Variant(null, 0, -1, List.of());

    /** The baseline, and all the moves together at each θ. */
    public static List<Variant> together(FittedMoves fitted) {
        return Stream.concat(
                        Stream.of(BASELINE),
                        atEachTheta(
                                fitted,
                                null,
                                IntStream.range(0, fitted.all().size()).boxed().toList()))
                .toList();
    }

    /** The baseline, and each move alone at each θ. */
    public static List<Variant> oneByOne(FittedMoves fitted) {
        return Stream.concat(
                        Stream.of(BASELINE),
                        IntStream.range(0, fitted.all().size())
                                .boxed()
                                .flatMap(m ->
                                        atEachTheta(fitted, fitted.all().get(m).column(), List.of(m))))
                .toList();
    }

    private static Stream<Variant> atEachTheta(FittedMoves fitted, @Nullable String scanned, List<Integer> moves) {
        return IntStream.range(0, fitted.thetas().length)
                .mapToObj(t -> new Variant(scanned, fitted.thetas()[t], t, moves));
    }
}
