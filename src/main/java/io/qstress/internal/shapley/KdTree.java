package io.qstress.internal.shapley;

import io.qstress.internal.marginal.Hash;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Finds nearest rows. Rows with equal coordinates form one <i>site</i>, so a column with few values costs little. The
 * tree is implicit: a range of sites is split at its middle.
 */
final class KdTree {
    private static final int LEAF = 8;

    private final Axis[] axes;
    /** The rows, site by site, and where each site's rows start. */
    private final int[] rows;

    private final int[] starts;
    private final int[] siteOf;
    private final int[] sites;
    /** The sites' coordinates, side by side in the order of {@link #sites}. */
    private final double[] coordinates;

    private final int[] splitAxis;

    // The candidates of the current search, by rising distance. The bound is the distance at which they reach k rows.
    private int[] found = new int[64];
    private double[] distances = new double[64];
    private int size;
    private double bound;

    KdTree(Axis[] axes) {
        this.axes = axes;
        int n = axes[0].values.length;
        siteOf = new int[n];
        Map<Long, Integer> known = new HashMap<>();
        int[] counts = new int[n + 1];
        for (int row = 0; row < n; row++) {
            long key = 0;
            for (Axis axis : axes) {
                key = Hash.of(key, Hash.mix(Double.doubleToRawLongBits(axis.values[row])));
            }
            siteOf[row] = known.computeIfAbsent(key, unused -> known.size());
            counts[siteOf[row] + 1]++;
        }
        starts = Arrays.copyOf(counts, known.size() + 1);
        for (int site = 0; site < known.size(); site++) {
            starts[site + 1] += starts[site];
        }
        rows = new int[n];
        int[] next = starts.clone();
        for (int row = 0; row < n; row++) {
            rows[next[siteOf[row]]++] = row;
        }
        sites = IntStream.range(0, known.size()).toArray();
        coordinates = new double[sites.length * axes.length];
        Arrays.setAll(coordinates, i -> axes[i % axes.length].values[rows[starts[i / axes.length]]]);
        splitAxis = new int[sites.length];
        build(0, sites.length);
    }

    private void build(int from, int to) {
        if (to - from <= LEAF) {
            return;
        }
        int middle = (from + to) >>> 1;
        double widest = -1;
        for (int a = 0; a < axes.length; a++) {
            double least = Double.POSITIVE_INFINITY;
            double greatest = Double.NEGATIVE_INFINITY;
            for (int i = from; i < to; i++) {
                least = Math.min(least, at(i, a));
                greatest = Math.max(greatest, at(i, a));
            }
            if (axes[a].squared(greatest - least) > widest) {
                widest = axes[a].squared(greatest - least);
                splitAxis[middle] = a;
            }
        }
        select(from, to - 1, middle, splitAxis[middle]);
        build(from, middle);
        build(middle + 1, to);
    }

    /** Hoare's selection. */
    private void select(int first, int last, int place, int axis) {
        for (int low = first, high = last; low < high; ) {
            double pivot = at(place, axis);
            int i = low;
            int j = high;
            while (i <= j) {
                while (at(i, axis) < pivot) {
                    i++;
                }
                while (at(j, axis) > pivot) {
                    j--;
                }
                if (i <= j) {
                    swap(i++, j--);
                }
            }
            low = j < place ? i : low;
            high = place < i ? j : high;
        }
    }

    private void swap(int i, int j) {
        int site = sites[i];
        sites[i] = sites[j];
        sites[j] = site;
        for (int a = 0; a < axes.length; a++) {
            double value = at(i, a);
            coordinates[i * axes.length + a] = at(j, a);
            coordinates[j * axes.length + a] = value;
        }
    }

    private double at(int place, int axis) {
        return coordinates[place * axes.length + axis];
    }

    /** For each queried row, k rows side by side: itself and its nearest, with equal distances broken by the seed. */
    int[] nearest(int[] queried, int k, long seed) {
        int[] place = new int[siteOf.length];
        Arrays.fill(place, -1);
        IntStream.range(0, queried.length).forEach(q -> place[queried[q]] = q);
        int[] nearest = new int[queried.length * k];
        for (int s = 0; s < sites.length; s++) {
            size = 0;
            for (int i = starts[sites[s]]; i < starts[sites[s] + 1]; i++) {
                if (place[rows[i]] >= 0) {
                    if (size == 0) {
                        bound = Double.POSITIVE_INFINITY;
                        search(0, sites.length, s, k);
                    }
                    choose(rows[i], k, Hash.of(seed, rows[i]), nearest, place[rows[i]] * k);
                }
            }
        }
        return nearest;
    }

    private void search(int from, int to, int query, int k) {
        if (to - from <= LEAF) {
            for (int i = from; i < to; i++) {
                offer(i, query, k);
            }
            return;
        }
        int middle = (from + to) >>> 1;
        double side = at(query, splitAxis[middle]) - at(middle, splitAxis[middle]);
        search(side < 0 ? from : middle + 1, side < 0 ? middle : to, query, k);
        if (axes[splitAxis[middle]].squared(side) <= bound) {
            offer(middle, query, k);
            search(side < 0 ? middle + 1 : from, side < 0 ? to : middle, query, k);
        }
    }

    private void offer(int place, int query, int k) {
        double distance = 0;
        for (int a = 0; a < axes.length; a++) {
            distance += axes[a].squared(at(place, a) - at(query, a));
        }
        if (distance > bound) {
            return;
        }
        if (size == found.length) {
            found = Arrays.copyOf(found, 2 * size);
            distances = Arrays.copyOf(distances, 2 * size);
        }
        int i = size++;
        for (; i > 0 && distances[i - 1] > distance; i--) {
            distances[i] = distances[i - 1];
            found[i] = found[i - 1];
        }
        distances[i] = distance;
        found[i] = sites[place];
        for (int j = 0, reached = 0; j < size && reached < k; j++) {
            reached += count(found[j]);
            bound = reached < k ? bound : distances[j];
        }
        while (distances[size - 1] > bound) {
            size--;
        }
    }

    private int count(int site) {
        return starts[site + 1] - starts[site];
    }

    /** Takes the row, all rows nearer than the bound, and the rest at random from those exactly at the bound. */
    private void choose(int row, int k, long key, int[] out, int from) {
        int filled = from;
        out[filled++] = row;
        int shell = 0;
        for (; distances[shell] < bound; shell++) {
            for (int i = starts[found[shell]]; i < starts[found[shell] + 1]; i++) {
                if (rows[i] != row) {
                    out[filled++] = rows[i];
                }
            }
        }
        int tied = 0;
        for (int j = shell; j < size; j++) {
            tied += count(found[j]);
        }
        for (int draw = 0; filled < from + k; draw++) {
            int index = Math.floorMod(Hash.of(key, draw), tied);
            int j = shell;
            for (; index >= count(found[j]); j++) {
                index -= count(found[j]);
            }
            out[filled] = rows[starts[found[j]] + index];
            int same = from;
            while (out[same] != out[filled]) {
                same++;
            }
            filled += same == filled ? 1 : 0;
        }
    }
}
