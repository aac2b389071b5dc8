package io.qstress.internal.drift;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.marginal.Knots;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ValueMap;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Sends each of a column's values to another table's left quantile at the value's mid-rank. That is exact where both summaries know every value.
 * Otherwise the rows between two known values go together, to the other table's known value of nearest rank.
 */
final class RankMap implements ValueMap {
    /** A mid-rank that is a quantile's own level on paper may be this share too high. */
    private static final double SLACK = 1e-13;

    private final Knots knots;

    /** For each knot its own image, and then that of the values up to the next knot. NaN leaves a value as it is. */
    private final double[] images;

    /** By the greatest draw that gets it, each code for a missing value that a row may become. */
    private final NavigableMap<Double, Double> codes;

    private final double chance;

    private RankMap(Knots knots, double[] images, NavigableMap<Double, Double> codes) {
        this.knots = knots;
        this.images = images;
        this.codes = codes;
        chance = codes.isEmpty() ? 0 : codes.lastKey();
    }

    static RankMap of(TableMarginal from, TableMarginal to) {
        int[] known = Lists.indexes(from.size(), from::isKnown);
        double[] values = Numbers.array(known.length, k -> from.value(known[k]) + 0.0);
        double[] images = new double[2 * known.length];
        for (int k = 0; k < known.length; k++) {
            images[2 * k] = to.value(image(from, known[k], to));
        }
        for (int k = 0; k < known.length; k++) {
            boolean stays = k + 1 == known.length
                    || known[k + 1] == known[k] + 1
                    || (images[2 * k] == values[k] && images[2 * k + 2] == values[k + 1]);
            images[2 * k + 1] = stays
                    ? Double.NaN
                    : to.value(known(to, (from.through(known[k]) + from.below(known[k + 1])) / 2 / from.total()));
        }
        return new RankMap(Knots.unranked(values), images, new TreeMap<>());
    }

    /** The largest gap between the distribution functions of the moved values and of the other table. Only a tie makes it more than a row's share. */
    static double miss(TableMarginal from, TableMarginal to) {
        double miss = 0;
        for (int step : Lists.indexes(from.size(), from::isKnown)) {
            int image = image(from, step, to);
            miss = Math.max(miss, to.below(image) / to.total() - from.below(step) / from.total());
            miss = Math.max(miss, from.through(step) / from.total() - to.through(image) / to.total());
        }
        return miss;
    }

    /** The other table's step at a step's mid-rank. */
    private static int image(TableMarginal from, int step, TableMarginal to) {
        return known(to, (from.below(step) + from.through(step)) / 2 / from.total());
    }

    /** Made-up steps come in pairs, each beside a known one. */
    private static int known(TableMarginal steps, double level) {
        int step = steps.index(level * (1 - SLACK));
        return steps.isKnown(step) ? step : steps.isKnown(step - 1) ? step - 1 : step + 1;
    }

    /** The same map, which also gives a share of the rows a code for a missing value, as often as a distribution has each code. */
    RankMap blanking(TableMarginal missingCodes, double share) {
        NavigableMap<Double, Double> drawn = new TreeMap<>();
        IntStream.range(0, missingCodes.size())
                .forEach(step ->
                        drawn.put(share * missingCodes.through(step) / missingCodes.total(), missingCodes.value(step)));
        return new RankMap(knots, images, drawn);
    }

    boolean changesAny() {
        return chance > 0 || IntStream.range(0, knots.size()).anyMatch(k -> images[2 * k] != knots.values[k]);
    }

    @Override
    public double move(double value, double draw) {
        int knot = Double.isFinite(value) ? knots.floor(value) : -1;
        double image = knot < 0
                ? Double.NaN
                : draw < chance
                        ? requireNonNull(codes.higherEntry(draw)).getValue()
                        : images[2 * knot + (value == knots.values[knot] ? 0 : 1)];
        return Double.isNaN(image) ? value : image;
    }

    @Override
    public boolean spreads() {
        return chance > 0;
    }

    @Override
    public boolean rounds() {
        return true;
    }
}
