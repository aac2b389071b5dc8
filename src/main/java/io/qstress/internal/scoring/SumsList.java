package io.qstress.internal.scoring;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Several sums that share one pass. */
public final class SumsList implements BlockSums<SumsList> {

    private final BlockSums<?>[] all;

    public SumsList(List<BlockSums<?>> all) {
        this.all = all.toArray(BlockSums<?>[]::new);
    }

    /** Those of one kind, in their order. */
    public <S extends BlockSums<S>> List<S> of(Class<S> kind) {
        return Stream.of(all).filter(kind::isInstance).map(kind::cast).toList();
    }

    @Override
    public void add(ScoredBlock block) {
        Stream.of(all).forEach(sums -> sums.add(block));
    }

    @Override
    public void pack() {
        Stream.of(all).forEach(BlockSums::pack);
    }

    @Override
    public void merge(SumsList other) {
        IntStream.range(0, all.length).forEach(k -> merge(all[k], other.all[k]));
    }

    /** Lists that meet were started alike. */
    @SuppressWarnings("unchecked")
    private static <S extends BlockSums<S>> void merge(BlockSums<S> own, BlockSums<?> other) {
        own.merge((S) other);
    }
}
