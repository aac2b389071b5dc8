package io.qstress.internal.transport;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/**
 * The maps of every perturbed column at every θ: all that moving rows takes, and all that {@code transport.json} holds.
 *
 * @param thetas the intensities, rising
 * @param seed what spread ties are hashed with
 * @param id the columns that spread ties are hashed by; empty for all of them
 * @param columns the perturbed columns
 */
public record Maps(double[] thetas, long seed, List<String> id, List<Sweep> columns) {
    /**
     * One column's maps, which share their knots.
     *
     * @param plan the column
     * @param maps one for each θ
     */
    public record Sweep(Plan plan, List<ColumnMap> maps) {}

    /** The maps of one θ. */
    public Maps only(double theta) {
        int t = indexOf(theta);
        return new Maps(
                new double[] {thetas[t]},
                seed,
                id,
                columns.stream()
                        .map(sweep ->
                                new Sweep(sweep.plan(), List.of(sweep.maps().get(t))))
                        .toList());
    }

    public int indexOf(double theta) {
        int index = Arrays.binarySearch(thetas, theta + 0.0);
        if (index < 0) {
            throw new InvalidJobException(
                    "Cannot move rows at theta = " + Numbers.exact(theta) + ": no map was saved for it. Choose from: "
                            + Arrays.stream(thetas).mapToObj(Numbers::exact).collect(Collectors.joining(", ")) + ".");
        }
        return index;
    }
}
