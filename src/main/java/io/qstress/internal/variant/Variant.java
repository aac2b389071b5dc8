package io.qstress.internal.variant;

import io.qstress.internal.block.Schedule;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One version of the table.
 *
 * @param stress the named stress that it belongs to, if any
 * @param scanned the column that moves alone, or null where all move together
 * @param theta the intensity under which the results list it
 * @param moves the places, among the fitted moves of all stresses, of those that are made
 * @param positions for each of those moves, the place of its own θ among the θ at which it was fitted
 */
public record Variant(
        @Nullable String stress, @Nullable String scanned, double theta, List<Integer> moves, List<Integer> positions) {
    /** The untouched rows. Every list of variants starts with it. */
    public static final Variant BASELINE = new Variant(null, null, 0, List.of(), List.of());

    /** The place of a move's θ, or -1 where this variant does not make the move. */
    public int position(int move) {
        int at = moves.indexOf(move);
        return at < 0 ? -1 : positions.get(at);
    }

    /** The baseline, and each stress's moves together at each of its θ. */
    public static List<Variant> together(List<StressTransport> stresses) {
        List<Variant> variants = new ArrayList<>(List.of(BASELINE));
        int first = 0;
        for (StressTransport stress : stresses) {
            variants.addAll(atEachTheta(
                    stress,
                    null,
                    IntStream.range(first, first + stress.all().size()).boxed().toList()));
            first += stress.all().size();
        }
        return variants;
    }

    /** The same for all stresses but the last, and then each move of the last alone at each θ. */
    public static List<Variant> oneByOne(List<StressTransport> stresses) {
        List<StressTransport> others = stresses.subList(0, stresses.size() - 1);
        List<Variant> variants = together(others);
        int first = others.stream().mapToInt(stress -> stress.all().size()).sum();
        StressTransport scan = stresses.get(others.size());
        IntStream.range(0, scan.all().size())
                .forEach(
                        m -> variants.addAll(atEachTheta(scan, scan.all().get(m).column(), List.of(first + m))));
        return variants;
    }

    private static List<Variant> atEachTheta(StressTransport fitted, @Nullable String scanned, List<Integer> moves) {
        return Lists.indexed(
                fitted.thetas().length,
                t -> new Variant(
                        fitted.stress(), scanned, fitted.thetas()[t], moves, Collections.nCopies(moves.size(), t)));
    }

    /** For each of so many moves, the variants that make it. */
    static Schedule[] schedules(List<Variant> variants, int moves) {
        List<List<Integer>> making =
                Stream.<List<Integer>>generate(ArrayList::new).limit(moves).toList();
        IntStream.range(0, variants.size())
                .forEach(v -> variants.get(v).moves().forEach(m -> making.get(m).add(v)));
        Schedule[] schedules = new Schedule[moves];
        Arrays.setAll(schedules, m -> {
            List<Integer> own = making.get(m);
            int first = own.isEmpty() ? 1 : own.get(0);
            int[] positions = new int[own.isEmpty() ? 0 : own.get(own.size() - 1) - first + 1];
            Arrays.setAll(positions, i -> variants.get(first + i).position(m));
            return new Schedule(first, positions);
        });
        return schedules;
    }
}
