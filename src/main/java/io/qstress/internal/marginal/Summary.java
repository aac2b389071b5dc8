package io.qstress.internal.marginal;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Learns one column's distribution in a few scans, with no sort and bounded memory. The caller runs the scans: it asks
 * for {@link #next()}, feeds every row to the scan's partials, and hands their merger to {@link #accept}.
 *
 * <ol>
 *   <li>Keep the distinct values of smallest hash. If that is all of them, the column is known exactly.
 *   <li>Otherwise they split the line into bins. Take each bin's weight and sums.
 *   <li>Open the bins that matter: those that hold a wanted level or a heavy tie, and, as far as room allows, a wanted
 *       value or a tail. If they hold too many distinct values, split them further and go back to step 2.
 * </ol>
 *
 * <p>The guarantee: quantiles at the wanted levels are exact, every other rank is within {@link TableMarginal#rankError()},
 * which is below {@code 32 / sampleSize}, and the outcome depends on the rows' order only through rounding.
 */
public final class Summary {
    /** Differences of larger values could overflow. */
    public static final double LARGEST = 1e307;

    private static final int MOST_SAMPLED = 1 << 16;
    private static final int SAMPLED_BY_ALL_COLUMNS = 1 << 22;
    private static final int MOST_OPENED = 1 << 20;
    private static final double HEAVY_BIN = 30;
    private static final int TAIL_BINS = 64;

    /** One column's part in a scan. It is sent to the executors. */
    public static final class Pass implements Serializable {

        private final int capacity;
        private final @Nullable Bins bins;
        private final DistinctValues.Ceiling ceiling = new DistinctValues.Ceiling();

        private Pass(int capacity, @Nullable Bins bins) {
            this.capacity = capacity;
            this.bins = bins;
        }

        public Partial start() {
            return bins != null && capacity == 0 ? new BinTotals(bins) : new DistinctValues(capacity, bins, ceiling);
        }

        /** About the most that a packed partial can weigh. */
        public long bytes() {
            return bins != null && capacity == 0 ? 32L * bins.edges.length : 16L * capacity;
        }
    }

    /**
     * What a caller needs of a column.
     *
     * @param levels where quantiles must be exact
     * @param ranges given a first outline of the column, the ranges of values whose ranks should be exact too
     */
    public record Needs(double[] levels, Function<TableMarginal, List<double[]>> ranges) {
        public Needs(double... levels) {
            this(levels, outline -> List.of());
        }
    }

    private final String name;
    private final Needs needs;
    private final int sampleSize;
    private final int openSize;
    private @Nullable Pass next;
    private boolean scanned;
    private long count;
    private long missing;
    private long checksum;
    private double[] edges = {};
    private boolean[] open = {};
    private @Nullable BinTotals totals;
    private @Nullable TableMarginal steps;

    /** Sizes itself so that this many columns together stay within a fixed budget of memory. */
    public Summary(String name, Needs needs, int columns) {
        this(
                name,
                needs,
                Math.min(MOST_SAMPLED, Integer.highestOneBit(SAMPLED_BY_ALL_COLUMNS / columns)),
                Math.min(MOST_OPENED, Integer.highestOneBit(SAMPLED_BY_ALL_COLUMNS / columns)));
    }

    Summary(String name, Needs needs, int sampleSize, int openSize) {
        this.name = name;
        this.needs = needs;
        this.sampleSize = sampleSize;
        this.openSize = openSize;
        next = new Pass(sampleSize, null);
    }

    /** The summary of values at hand, all of which become known. */
    public static Summary of(String name, double[] values) {
        Summary summary = new Summary(name, new Needs(), Math.max(1, values.length), 0);
        Partial all = requireNonNull(summary.next()).start();
        all.add(values.clone(), null, values.length);
        summary.accept(all);
        return summary;
    }

    /** The scan that is needed now, or null when the summary is complete. */
    public @Nullable Pass next() {
        return next;
    }

    public void accept(Partial all) {
        boolean first = !scanned;
        if (first) {
            scanned = true;
            count = all.count;
            missing = all.missing;
            checksum = all.checksum;
        } else if (all.count != count || all.missing != missing || all.checksum != checksum) {
            throw changed(name);
        }
        next = null;
        if (all instanceof BinTotals counted) {
            totals = counted;
            chooseBins(counted);
        } else if (all instanceof DistinctValues found && found.min <= found.max) {
            if (Math.max(-found.min, found.max) > LARGEST) {
                throw new InvalidJobException("Cannot summarize " + name + ": it holds "
                        + Numbers.brief(-found.min > found.max ? found.min : found.max)
                        + ", and sizes beyond 1e307 overflow. Rescale the column, or list the value in input.missing.");
            }
            if (found.complete()) {
                fillIn(found);
            } else {
                double[] ends = first ? new double[] {found.min, found.max} : edges;
                edges = union(found.values(sampleSize), ends);
                next = new Pass(0, new Bins(edges, new boolean[0]));
            }
        } else if (!first) {
            throw changed(name);
        }
    }

    public static InvalidJobException changed(String what) {
        return new InvalidJobException(
                "Cannot trust " + what + ": the input changed between two scans. Point the job at a snapshot that"
                        + " nothing writes to, or save a view with random or time-dependent values as a table first.");
    }

    private void chooseBins(BinTotals counted) {
        TableMarginal outline = counted.steps(edges);
        double total = Numbers.sum(edges.length, counted::inside);
        open = new boolean[edges.length];
        for (double level : needs.levels()) {
            double[] bracket = outline.bracket(level);
            if (bracket[0] < bracket[1]) {
                open[Arrays.binarySearch(edges, bracket[0])] = true;
            }
        }
        for (int bin = 0; bin < edges.length; bin++) {
            open[bin] |= counted.inside(bin) > HEAVY_BIN / sampleSize * total;
        }
        double room = openSize / 2.0;
        for (int bin : optionalBins(outline)) {
            double rows = counted.inside(bin) / total * count;
            if (!open[bin] && rows > 0 && rows <= room) {
                open[bin] = true;
                room -= rows;
            }
        }
        if (IntStream.range(0, open.length).anyMatch(bin -> open[bin])) {
            next = new Pass(openSize, new Bins(edges, open).openOnly());
        } else {
            finish(outline);
        }
    }

    /** By falling worth: the outermost two, those of the wanted values, and the rest of the tails. */
    private int[] optionalBins(TableMarginal outline) {
        Locator locator = new Locator(edges);
        int last = edges.length - 2;
        IntStream wanted = needs.ranges().apply(outline).stream()
                .flatMapToInt(range -> IntStream.rangeClosed(
                        Math.max(0, locator.floor(range[0] + 0.0)), locator.floor(range[1] + 0.0)));
        IntStream tails = IntStream.range(0, Math.min(TAIL_BINS, last)).flatMap(i -> IntStream.of(i, last - i));
        return IntStream.concat(IntStream.concat(IntStream.of(0, last), wanted), tails)
                .toArray();
    }

    private void fillIn(DistinctValues found) {
        double[] finer = union(edges, found.values(Integer.MAX_VALUE));
        BinTotals filled = new BinTotals(new Bins(finer, new boolean[0]));
        for (int from = 0, to = 0; from < edges.length; to++) {
            if (finer[to] == edges[from]) {
                filled.copy(requireNonNull(totals), from, to, open[from]);
                from++;
            }
        }
        found.addTo(filled);
        finish(filled.steps(finer));
    }

    private void finish(TableMarginal result) {
        steps = result;
        totals = null;
        edges = new double[0];
    }

    /** Merges two rising arrays, without repeats. */
    private static double[] union(double[] a, double[] b) {
        double[] merged = new double[a.length + b.length];
        int size = 0;
        for (int i = 0, j = 0; i < a.length || j < b.length; ) {
            double value = j == b.length || (i < a.length && a[i] <= b[j]) ? a[i++] : b[j++];
            if (size == 0 || value > merged[size - 1]) {
                merged[size++] = value;
            }
        }
        return Arrays.copyOf(merged, size);
    }

    /** Whether this finished summary is as exact as another caller needs. */
    public boolean meets(Needs other) {
        TableMarginal known = steps;
        return known == null
                || known.exact()
                || (Arrays.stream(other.levels())
                                .allMatch(level -> Arrays.stream(needs.levels()).anyMatch(own -> own == level))
                        && other.ranges().apply(known).stream()
                                .allMatch(range -> range[0] == range[1] && known.knownFrom(range[0]) == range[0]));
    }

    /** The rows that hold a finite value. */
    public long count() {
        return count;
    }

    public long missing() {
        return missing;
    }

    /** The sum of {@link Partial#checksum} over those rows. */
    public long checksum() {
        return checksum;
    }

    /** Whether no row with any weight holds a finite value. */
    public boolean isEmpty() {
        return steps == null;
    }

    public TableMarginal steps() {
        if (steps == null) {
            throw new InvalidJobException("Cannot rank " + name + ": "
                    + (count + missing == 0
                            ? "there are no rows. Check the input and any where."
                            : count == 0
                                    ? "all " + Numbers.count(missing)
                                            + " of its values are missing. Check the column and input.missing."
                                    : "all its rows have weight 0. Check input.weight."));
        }
        return steps;
    }
}
