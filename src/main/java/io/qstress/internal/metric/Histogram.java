package io.qstress.internal.metric;

import io.qstress.api.Task;
import io.qstress.internal.marginal.TableMarginal;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The scores' distribution in a bounded number of bins, for quantiles and the ROC curve.
 *
 * <p>A bin is the scores that agree in their leading bits, and as few bits are dropped as the capacity allows. So
 * histograms merge in any order to the same bins, and are exact while there are few distinct scores. Each bin knows its
 * least and greatest score, which bounds the error of whatever is read from it.
 */
final class Histogram implements Sums<Histogram> {
    static final Kind<Histogram> KIND = new Kind<>(Histogram.class, (task, capacity) -> new Histogram(capacity));

    private static final long serialVersionUID = 1L;
    private static final int LEAST = 0;
    private static final int GREATEST = 1;
    private static final int WEIGHT = 2;
    private static final int POSITIVE = 3;
    private static final int NEGATIVE = 4;
    private static final int STRIDE = 5;

    /** The share of a sum that one addition can lose. */
    private static final double DRIFT = 0x1p-53;

    /** A figure, and a bound on its absolute error. */
    record Estimate(double value, double error) {}

    private final int capacity;

    private int dropped;

    /** How many scores were added. */
    private long added;

    private int size;
    /** An open-addressed table. A weight of 0 marks a free slot. */
    private long[] keys = new long[16];

    private double[] bins = new double[16 * STRIDE];

    Histogram(int capacity) {
        this.capacity = capacity;
    }

    @Override
    public void add(Block block, int[] rows, int from, int to) {
        long[] scoreKeys = block.keys.all();
        boolean labelled = block.task.type() == Task.BINARY && block.task.labelled();
        int at = addInside(block, scoreKeys, labelled, rows, from, to);
        while (at < to) {
            int i = rows[at];
            if (block.counts(i)) {
                add(scoreKeys[i], block.scores[i], block.weights[i], labelled ? block.truths[i] : Double.NaN);
            }
            at = addInside(block, scoreKeys, labelled, rows, at + 1, to);
        }
    }

    /** Adds one score, under a key that keeps the scores' order. */
    void add(long key, double score, double weight, double truth) {
        added++;
        weigh(bins, slot(key >> dropped, score, score), weight, truth);
        while (size > capacity || 2 * size > keys.length) {
            refill(size > capacity ? bitsToDrop() : 0, size > capacity ? capacity : size);
        }
    }

    /**
     * Adds rows for as long as each lies within the bin at its first slot, as nearly all soon do, and tells where it
     * stopped. The loop is short enough for the processor to overlap its waits for memory.
     */
    private int addInside(Block block, long[] scoreKeys, boolean labelled, int[] rows, int from, int to) {
        double[] table = bins;
        double[] scores = block.scores;
        double[] weights = block.weights;
        int at = from;
        for (; at < to; at++) {
            int i = rows[at];
            int bin = STRIDE * firstSlot(scoreKeys[i] >> dropped);
            if (!(table[bin + LEAST] <= scores[i]
                    && scores[i] <= table[bin + GREATEST]
                    && table[bin + WEIGHT] > 0
                    && weights[i] > 0)) {
                break;
            }
            weigh(table, bin, weights[i], labelled ? block.truths[i] : Double.NaN);
        }
        added += at - from;
        return at;
    }

    /** The truth is 1, 0, or NaN where there is none. */
    private static void weigh(double[] table, int bin, double weight, double truth) {
        table[bin + WEIGHT] += weight;
        if (!Double.isNaN(truth)) {
            table[bin + POSITIVE] += weight * truth;
            table[bin + NEGATIVE] += weight * (1 - truth);
        }
    }

    /** Fibonacci hashing, under which the neighbouring keys of crowded bins hardly collide. */
    private int firstSlot(long key) {
        return (int) ((key * 0x9e3779b97f4a7c15L) >>> Long.numberOfLeadingZeros(keys.length - 1));
    }

    private int slot(long key, double least, double greatest) {
        int mask = keys.length - 1;
        int slot = firstSlot(key);
        while (keys[slot] != key && bins[slot * STRIDE + WEIGHT] != 0) {
            slot = (slot + 1) & mask;
        }
        int at = slot * STRIDE;
        boolean fresh = bins[at + WEIGHT] == 0;
        if (fresh) {
            keys[slot] = key;
            size++;
        }
        if (fresh || least < bins[at + LEAST]) {
            bins[at + LEAST] = least;
        }
        if (fresh || greatest > bins[at + GREATEST]) {
            bins[at + GREATEST] = greatest;
        }
        return at;
    }

    /** The fewest that make two bins one. At first that is most of a double's. */
    private int bitsToDrop() {
        long[] sorted = dropped > 0
                ? new long[0]
                : IntStream.range(0, keys.length)
                        .filter(i -> bins[i * STRIDE + WEIGHT] != 0)
                        .mapToLong(i -> keys[i])
                        .sorted()
                        .toArray();
        return IntStream.range(1, sorted.length)
                .map(i -> Long.SIZE - Long.numberOfLeadingZeros(sorted[i] ^ sorted[i - 1]))
                .min()
                .orElse(1);
    }

    private void refill(int moreBits, int room) {
        long[] oldKeys = keys;
        double[] oldBins = bins;
        keys = new long[Math.max(16, 4 * Integer.highestOneBit(room))];
        bins = new double[keys.length * STRIDE];
        size = 0;
        dropped += moreBits;
        putAll(oldKeys, oldBins, moreBits);
    }

    private void putAll(long[] otherKeys, double[] otherBins, int moreBits) {
        for (int i = 0, from = 0; i < otherKeys.length; i++, from += STRIDE) {
            if (otherBins[from + WEIGHT] != 0) {
                int at = slot(otherKeys[i] >> moreBits, otherBins[from + LEAST], otherBins[from + GREATEST]);
                for (int part = WEIGHT; part < STRIDE; part++) {
                    bins[at + part] += otherBins[from + part];
                }
            }
        }
    }

    @Override
    public void merge(Histogram other) {
        added += other.added;
        refill(Math.max(0, other.dropped - dropped), size + other.size);
        putAll(other.keys, other.bins, dropped - other.dropped);
        while (size > capacity) {
            refill(1, size);
        }
        pack();
    }

    /** Sorts the bins and sheds the free slots. No score is added afterwards, and reading needs it. */
    @Override
    public void pack() {
        int[] used = IntStream.range(0, keys.length)
                .filter(i -> bins[i * STRIDE + WEIGHT] != 0)
                .toArray();
        long[] sorted = IntStream.of(used).mapToLong(i -> keys[i]).sorted().toArray();
        double[] packed = new double[sorted.length * STRIDE];
        for (int i : used) {
            System.arraycopy(bins, i * STRIDE, packed, Arrays.binarySearch(sorted, keys[i]) * STRIDE, STRIDE);
        }
        keys = sorted;
        bins = packed;
    }

    /** Some scores, with their weight in all and under each label. */
    record Bin(double least, double greatest, double weight, double positive, double negative) {}

    /** The bins, rising. */
    List<Bin> bins() {
        return IntStream.range(0, size)
                .map(i -> i * STRIDE)
                .mapToObj(at -> new Bin(
                        bins[at + LEAST],
                        bins[at + GREATEST],
                        bins[at + WEIGHT],
                        bins[at + POSITIVE],
                        bins[at + NEGATIVE]))
                .toList();
    }

    private double total(int part) {
        return IntStream.range(0, size)
                .mapToDouble(i -> bins[i * STRIDE + part])
                .sum();
    }

    /** The left quantile. Levels 0 and 1 are exact. */
    Estimate quantile(double level) {
        if (size == 0 || level == 0 || level == 1) {
            return new Estimate(
                    size == 0 ? Double.NaN : level == 0 ? bins[LEAST] : bins[bins.length - STRIDE + GREATEST], 0);
        }
        boolean whole = IntStream.range(0, size).allMatch(i -> bins[i * STRIDE + WEIGHT] % 1 == 0);
        double needed = BigDecimal.valueOf(level)
                .multiply(new BigDecimal(total(WEIGHT)))
                .doubleValue();
        Estimate found = reaching(whole ? needed : needed * (1 - TableMarginal.WEIGHT_SLACK));
        // A bin's own sum of many fractional weights can drift further, and the level may then fall in a neighbour.
        double drift = whole ? 0 : needed * Math.max(0, DRIFT * (added - size) - TableMarginal.WEIGHT_SLACK);
        return drift == 0
                ? found
                : new Estimate(
                        found.value(),
                        Stream.of(reaching(needed - drift), reaching(needed + drift))
                                .mapToDouble(other -> Math.abs(other.value() - found.value()) + other.error())
                                .reduce(found.error(), Math::max));
    }

    private Estimate reaching(double needed) {
        double below = 0;
        double lost = 0;
        int at = 0;
        for (; at < bins.length - STRIDE && below + bins[at + WEIGHT] < needed; at += STRIDE) {
            // Kahan's summation.
            double more = bins[at + WEIGHT] - lost;
            lost = (below + more - below) - more;
            below += more;
        }
        double least = bins[at + LEAST];
        double greatest = bins[at + GREATEST];
        double value = least + (greatest - least) * Math.min(1, (needed - below) / bins[at + WEIGHT]);
        return new Estimate(value, Math.max(value - least, greatest - value));
    }
}
