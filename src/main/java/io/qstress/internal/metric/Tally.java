package io.qstress.internal.metric;

import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** All the sums of one group of rows in one variant. */
final class Tally implements Serializable {

    private final Sums<?>[] all;
    long rows;

    Tally(List<Sums.Kind<?>> kinds, ModelTask task, int capacity) {
        all = kinds.stream().map(kind -> kind.start().start(task, capacity)).toArray(Sums<?>[]::new);
    }

    <S extends Sums<S>> Optional<S> find(Class<S> type) {
        return Stream.of(all).filter(type::isInstance).map(type::cast).findFirst();
    }

    <S extends Sums<S>> S get(Sums.Kind<S> kind) {
        return find(kind.type()).orElseThrow();
    }

    void add(ScoredVariant block, int[] places, int from, int to) {
        rows += to - from;
        for (Sums<?> sums : all) {
            sums.add(block, places, from, to);
        }
    }

    void pack() {
        Stream.of(all).forEach(Sums::pack);
    }

    void merge(Tally other) {
        rows += other.rows;
        IntStream.range(0, all.length).forEach(k -> merge(all[k], other.all[k]));
    }

    /** Tallies that meet were started from the same kinds. */
    @SuppressWarnings("unchecked")
    private static <S extends Sums<S>> void merge(Sums<S> own, Sums<?> other) {
        own.merge((S) other);
    }
}
