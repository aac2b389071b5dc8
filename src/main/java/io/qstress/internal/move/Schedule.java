package io.qstress.internal.move;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * In which variants one move is made, and at which of its θ. A task knows a variant by its place in the run's list.
 *
 * @param first the first variant that makes it
 * @param positions for that and the following variants, the place of the θ, or -1 where it is not made
 */
public record Schedule(int first, int[] positions) implements Serializable {
    /** The schedule of each of so many moves. */
    static List<Schedule> of(List<Variant> variants, int moves) {
        List<List<Integer>> making =
                Stream.<List<Integer>>generate(ArrayList::new).limit(moves).toList();
        IntStream.range(0, variants.size())
                .forEach(v -> variants.get(v).moves().forEach(m -> making.get(m).add(v)));
        return IntStream.range(0, moves).mapToObj(m -> {
List<Integer> own = making.get(m);
                    int first = own.isEmpty() ? 1 : own.get(0);
                    int[] positions = new int[own.isEmpty() ? 0 : own.get(own.size() - 1) - first + 1];
                    Arrays.fill(positions, -1);
                    own.forEach(v -> positions[v - first] = variants.get(v).position(m));
                    return new Schedule(first, positions);
                })
                .toList();
    }

    public int last() {
        return first + positions.length - 1;
    }

    public int position(int variant) {
        return variant < first || variant > last() ? -1 : positions[variant - first];
    }
}
