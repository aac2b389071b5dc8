package io.qstress.internal.metric;

import io.qstress.api.Task;
import io.qstress.internal.block.Vector.Kind;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The scores' distribution in a bounded number of bins, for quantiles and the ROC curve.
 *
 * <p>A bin is the scores whose {@link ScoreKeys keys} agree in their leading bits, and as few bits are dropped as the capacity allows. So
 * histograms merge in any order to the same bins, and are exact while there are few distinct scores. Each bin knows its
 * least and greatest score, which bounds the error of whatever is read from it.
 */
final class Histogram implements Sums<Histogram> {
    static final Kind<Histogram> KIND = new Kind<>(
            Histogram.class,
            (task, capacity) -> new Histogram(
                    capacity, task.labelled() && task.type() != Task.MULTICLASS ? 2 : 0, task.type() == Task.BINARY));

    private static final int LEAST = 0;
    private static final int GREATEST = 1;
    private static final int WEIGHT = 2;
    private static final int POSITIVE = 3;
    private static final int NEGATIVE = 4;

    /** The bins of so many rows are found before any is read, which lets the processor overlap its waits for memory. */
    private static final int CHUNK = 512;

    /** The share of a sum that one addition can lose. */
    private static final double DRIFT = 0x1p-53;

    /** A figure, and a bound on its absolute error. */
    record Estimate(double value, double error) {}

    private final int capacity;

    /** The doubles of one bin. Without labels a bin has no room for them, since most of the time goes on fetching bins. */
    private final int stride;

    private final boolean binary;

    /** How many trailing bits of a key are dropped to give its bin. */
    private int dropped;

    /** How many scores were added. */
    private long added;

    private int size;
    /** An open-addressed table. A weight of 0 marks a free slot. */
    private long[] keys = new long[16];

    private double[] bins;

    Histogram(int capacity, boolean labelled) {
        this(capacity, labelled ? 2 : 0, true);
    }

    /** Each bin adds up so many parts beside its weight. The first two are those of the labels, which are binary or else quantities. */
    Histogram(int capacity, int parts, boolean binary) {
        this.capacity = capacity;
        this.binary = binary;
        stride = POSITIVE + parts;
        bins = new double[keys.length * stride];
    }

    boolean isBinary() {
        return binary;
    }

    @Override
    public void add(ScoredVariant block, int[] rows, int from, int to) {
        double[] scoreKeys = block.keys.all();

        int[] places = new int[Math.min(CHUNK, to - from)];
        for (int start = from; start < to; start += places.length) {
            int count = Math.min(places.length, to - start);
            findPlaces(scoreKeys, rows, start, count, places);
            int missed = addInside(block, rows, start, count, places);
            for (int k = 0; k < missed; k++) {
                int i = places[k];
                if (block.counts(i)) {

                    add(Hash.ordered(scoreKeys[i] + 0.0), block.scores[i], block.weights[i], block.truths[i]);
                }
            }
        }
    }

    /** Writes the place in {@link #bins} of each row's first slot. */
    private void findPlaces(double[] scoreKeys, int[] rows, int from, int count, int[] places) {
        for (int k = 0; k < count; k++) {
            places[k] = stride * firstSlot(Hash.ordered(scoreKeys[rows[from + k]]) >> dropped);
        }
    }

    /**
     * Adds each row whose score lies within the bin at its place, as nearly all soon do. Lists the other rows at the
     * front of {@code places}, and returns their number.
     */
    private int addInside(ScoredVariant block, int[] rows, int from, int count, int[] places) {
        int missed = 0;
        for (int k = 0; k < count; k++) {
            int i = rows[from + k];
            int bin = places[k];
            double score = block.scores[i];
            double weight = block.unweighted ? 1 : block.weights[i];
            if (bins[bin + LEAST] <= score && score <= bins[bin + GREATEST] && bins[bin + WEIGHT] > 0 && weight > 0) {
                weigh(bin, weight, block.truths[i]);
            } else {
                places[missed++] = i;
            }
        }
        added += count - missed;
        return missed;
    }

    /** Adds one score, under a key that keeps the scores' order. */
    void add(long key, double score, double weight, double truth) {
        added++;
        weigh(slot(key >> dropped, score, score), weight, truth);
        makeRoom();
    }

    /** The same, with all of the bin's parts given. */
    void add(long key, double score, double weight, double[] parts) {
        added++;
        int bin = slot(key >> dropped, score, score);
        bins[bin + WEIGHT] += weight;
        for (int k = 0; k < parts.length; k++) {
            bins[bin + POSITIVE + k] += parts[k];
        }
        makeRoom();
    }

    /** The parts of one of the {@link #bins()}. */
    double[] parts(int bin) {
        return Arrays.copyOfRange(bins, bin * stride + POSITIVE, (bin + 1) * stride);
    }

    private void makeRoom() {
        while (size > capacity || 2 * size > keys.length) {
            refill(size > capacity ? bitsToDrop() : 0, size > capacity ? capacity : size);
        }
    }

    /** The truth is 1, 0 or a quantity, and is not finite where there is none. */
    private void weigh(int bin, double weight, double truth) {
        bins[bin + WEIGHT] += weight;
        if (stride > NEGATIVE && Double.isFinite(truth)) {
            bins[bin + POSITIVE] += weight * truth;
            bins[bin + NEGATIVE] += binary ? weight * (1 - truth) : weight;
        }
    }

    /**
     * Once bits are dropped, the keys form a run or, if signed, two, and index the table directly: no two bins collide,
     * and the bins share cache lines. Negative keys start half a table away. Whole keys are far apart, and are hashed.
     */
    private int firstSlot(long key) {
        int mask = keys.length - 1;
        return dropped == 0 ? hash(key) : (int) (key ^ ((key >> 63) & (mask >> 1))) & mask;
    }

    /** Fibonacci hashing, to a slot. */
    private int hash(long key) {
        return (int) ((key * 0x9e3779b97f4a7c15L) >>> Long.numberOfLeadingZeros(keys.length - 1));
    }

    /** Finds or opens a key's bin, widens it to hold the given scores, and returns its place in {@link #bins}. */
    private int slot(long key, double least, double greatest) {
        int slot = firstSlot(key);
        while (keys[slot] != key && bins[slot * stride + WEIGHT] != 0) {
            // A step of 1 would walk through a whole run of keys.
            slot = (slot + (hash(key ^ (key >>> 32)) | 1)) & (keys.length - 1);
        }
        int at = slot * stride;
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

    /** The fewest further bits whose loss may merge two bins. The first time, that is most of a key's bits. */
    private int bitsToDrop() {
        int[] used = dropped > 0 ? new int[0] : Lists.indexes(keys.length, i -> bins[i * stride + WEIGHT] != 0);
        long[] sorted = IntStream.of(used).mapToLong(i -> keys[i]).sorted().toArray();
        return IntStream.range(1, sorted.length)
                .map(i -> Long.SIZE - Long.numberOfLeadingZeros(sorted[i] ^ sorted[i - 1]))
                .min()
                .orElse(1);
    }

    private void refill(int moreBits, int room) {
        long[] oldKeys = keys;
        double[] oldBins = bins;
        keys = new long[Math.max(16, 4 * Integer.highestOneBit(room))];
        bins = new double[keys.length * stride];
        size = 0;
        dropped += moreBits;
        putAll(oldKeys, oldBins, moreBits);
    }

    private void putAll(long[] otherKeys, double[] otherBins, int moreBits) {
        for (int i = 0, from = 0; i < otherKeys.length; i++, from += stride) {
            if (otherBins[from + WEIGHT] != 0) {
                int at = slot(otherKeys[i] >> moreBits, otherBins[from + LEAST], otherBins[from + GREATEST]);
                for (int part = WEIGHT; part < stride; part++) {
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

    /** Sorts the bins and sheds the free slots. Call it after the last score, and before any figure is read. */
    @Override
    public void pack() {
        int[] used = Lists.indexes(keys.length, i -> bins[i * stride + WEIGHT] != 0);
        long[] sorted = IntStream.of(used).mapToLong(i -> keys[i]).sorted().toArray();
        double[] packed = new double[sorted.length * stride];
        for (int i : used) {
            System.arraycopy(bins, i * stride, packed, Arrays.binarySearch(sorted, keys[i]) * stride, stride);
        }
        keys = sorted;
        bins = packed;
    }

    /** Some scores, with their weight in all and under each label. Of quantities, the last two are their weighted sum and the weight that has one. */
    record Bin(double least, double greatest, double weight, double positive, double negative) {}

    /** The bins, rising. */
    List<Bin> bins() {
        return Lists.indexed(size, i -> {
            double[] bin = Arrays.copyOf(Arrays.copyOfRange(bins, i * stride, (i + 1) * stride), NEGATIVE + 1);
            return new Bin(bin[LEAST], bin[GREATEST], bin[WEIGHT], bin[POSITIVE], bin[NEGATIVE]);
        });
    }

    private double total(int part) {
        return Numbers.sum(size, i -> bins[i * stride + part]);
    }

    double least() {
        return size == 0 ? Double.NaN : bins[LEAST];
    }

    double greatest() {
        return size == 0 ? Double.NaN : bins[bins.length - stride + GREATEST];
    }

    /** The left quantile. Levels 0 and 1 are exact. */
    Estimate quantile(double level) {
        if (size == 0 || level == 0 || level == 1) {
            return new Estimate(level == 0 ? least() : greatest(), 0);
        }
        boolean whole = IntStream.range(0, size).allMatch(i -> bins[i * stride + WEIGHT] % 1 == 0);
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
        for (; at < bins.length - stride && below + bins[at + WEIGHT] < needed; at += stride) {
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
