package io.qstress.internal.marginal;

/** Stateless pseudo-randomness: the same arguments give the same bits on any machine, in any partition. */
public final class Hash {
    private static final long GOLDEN = 0x9e3779b97f4a7c15L;

    private Hash() {}

    /** The finalizer of SplitMix64. It is one to one, so distinct values never collide. */
    public static long mix(long bits) {
        long z = bits + GOLDEN;
        z = (z ^ (z >>> 30)) * 0xbf58476d1ce4e5b9L;
        z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
        return z ^ (z >>> 31);
    }

    public static long of(long first, long second) {
        return mix(mix(first) + second * GOLDEN);
    }

    /** Uniform strictly between 0 and 1. */
    public static double uniform(long hash) {
        return ((hash >>> 12) + 0.5) * 0x1p-52;
    }

    /** A long that orders as the double does. */
    public static long ordered(double value) {
        return mirrored(Double.doubleToRawLongBits(value));
    }

    /** The double that {@link #ordered} turns into a long. */
    public static double ofOrdered(long key) {
        return Double.longBitsToDouble(mirrored(key));
    }

    private static long mirrored(long bits) {
        return bits ^ ((bits >> 63) >>> 1);
    }
}
