package io.qstress.internal.variant;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Every move of one stress at every θ: all that moving rows takes, and what {@code transport.json} holds.
 *
 * @param stress its name, if it has one
 * @param thetas the intensities, rising
 * @param seed what a row's random number is hashed with
 * @param id the columns that it is hashed from; empty for all of them
 * @param derived the columns that are computed from others
 */
public record StressTransport(
        @Nullable String stress,
        double[] thetas,
        long seed,
        List<String> id,
        List<Derivation> derived,
        List<FittedMove> all) {
    /** The place of a stress among some. No name will do only where there is no choice. */
    public static int placeOf(@Nullable String name, List<StressTransport> stresses) {
        List<String> names = stresses.stream()
                .flatMap(own -> Stream.ofNullable(own.stress()))
                .toList();
        if (name == null && names.size() > 1) {
            throw new InvalidJobException("Cannot tell which stress is meant: name one of " + Names.list(names) + ".");
        } else if (name != null && names.isEmpty()) {
            throw new InvalidJobException("Cannot find the stress " + Names.excerpt(name)
                    + ": the run had no named stresses. Leave the name out.");
        }
        return name == null ? 0 : names.indexOf(Names.find("the stress", name, names));
    }

    /** The moves of one θ. */
    public StressTransport only(double theta) {
        int position = positionOf(theta);
        List<FittedMove> moves = Lists.map(all, move -> move.only(position));
        return new StressTransport(stress, new double[] {thetas[position]}, seed, id, derived, moves);
    }

    public int positionOf(double theta) {
        int position = Arrays.binarySearch(thetas, theta + 0.0);
        if (position < 0) {
            throw new InvalidJobException(
                    "Cannot move rows at theta = " + Numbers.exact(theta) + ": no map was saved for it. Choose from: "
                            + Arrays.stream(thetas).mapToObj(Numbers::exact).collect(Collectors.joining(", ")) + ".");
        }
        return position;
    }
}
