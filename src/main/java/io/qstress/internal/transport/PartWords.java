package io.qstress.internal.transport;

import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.apache.commons.math3.util.MathArrays;

/**
 * Tells any map by the one or two parts of the column that move most: "income 9% lower in the bottom half". Each figure is the change in the mean of that part's rows.
 */
public final class PartWords {
    private static final int SLICES = 20;

    /** The whole column is named where it accounts for this share of what the best part does. */
    private static final double NEARLY = 0.85;

    /** A second part is named where it accounts for this share of what the first does. */
    private static final double NOTABLE = 0.2;

    /** A mean that is this many times what nine rows in ten stay under says nothing of those rows. */
    private static final double OUTSIZED = 10;

    /** The slices from one up to another. */
    private record Part(int from, int to, String words) {}

    private static final List<Part> PARTS = List.of(
            new Part(0, 20, " on average"),
            new Part(0, 15, " in the bottom three quarters"),
            new Part(5, 20, " in the top three quarters"),
            new Part(0, 10, " in the bottom half"),
            new Part(10, 20, " in the top half"),
            new Part(5, 15, " in the middle half"),
            new Part(0, 5, " in the bottom quarter"),
            new Part(5, 10, " in the second quarter from the bottom"),
            new Part(10, 15, " in the second quarter from the top"),
            new Part(15, 20, " in the top quarter"),
            new Part(0, 2, " in the bottom tenth"),
            new Part(18, 20, " in the top tenth"));

    private final TableMarginal steps;
    private final double[] moves;

    private PartWords(TableMarginal steps, ValueMap map) {
        this.steps = steps;
        double[] images = map.spreads()
                ? Numbers.array(
                        steps.size(),
                        i -> map.atRank((steps.below(i) + steps.through(i)) / 2 / steps.total(), steps.value(i)))
                : map.images(steps.values(), steps.size());
        TableMarginal each = steps.withValues(MathArrays.ebeSubtract(images, steps.values()));
        moves = Numbers.array(SLICES, s -> each.integral((double) s / SLICES, (s + 1.0) / SLICES, move -> move));
    }

    /** Empty where no row moves. */
    public static String of(String column, TableMarginal steps, ValueMap map) {
        PartWords words = new PartWords(steps, map);
        Part best = Collections.max(PARTS, Comparator.comparingDouble(words::weight));
        if (words.weight(best) == 0) {
            return "";
        }
        Part first = words.weight(PARTS.get(0)) >= NEARLY * words.weight(best) ? PARTS.get(0) : best;
        Optional<Part> second = PARTS.stream()
                .filter(part -> part.to <= first.from || part.from >= first.to)
                .max(Comparator.comparingDouble(words::weight))
                .filter(part -> words.weight(part) >= NOTABLE * words.weight(first));
        return column + " " + words.phrase(first)
                + second.map(part -> " and " + words.phrase(part)).orElse("");
    }

    private double move(Part part) {
        return Arrays.stream(moves, part.from, part.to).sum();
    }

    /** How much of the mean squared move one shift of a part accounts for. */
    private double weight(Part part) {
        return move(part) * move(part) / (part.to - part.from);
    }

    /** A percentage needs values that are not negative, a change that does not dwarf them, and a mean that is not that of a few outliers. */
    private String phrase(Part part) {
        double from = (double) part.from / SLICES;
        double to = (double) part.to / SLICES;
        double total = steps.integral(from, to, x -> x);
        double relative = Math.abs(move(part)) / total;
        boolean typical = total / (to - from) <= OUTSIZED * steps.quantile(from + 0.9 * (to - from));
        String size = steps.quantile(0) >= 0 && relative <= 1 + 1e-9 && typical
                ? Numbers.rounded(100 * relative, 2) + "%"
                : Numbers.readable(Math.abs(move(part)) / (to - from), 2);
        return size + (move(part) > 0 ? " higher" : " lower") + part.words;
    }
}
