package io.qstress.internal.text;

import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Lists made from others in one step. Each is unmodifiable and keeps the order of its source, as a stream's list does. */
public final class Lists {
    private Lists() {}

    public static <T extends @Nullable Object, R extends @Nullable Object> List<R> map(
            Collection<T> items, Function<? super T, R> step) {
        return items.stream().map(step).toList();
    }

    public static <T, R> List<R> flatMap(Collection<T> items, Function<? super T, ? extends Collection<R>> step) {
        return items.stream().flatMap(item -> step.apply(item).stream()).toList();
    }

    public static <T> List<T> filter(Collection<T> items, Predicate<? super T> kept) {
        return items.stream().filter(kept).toList();
    }

    /** An item for each index from 0 up to a size. */
    public static <R> List<R> indexed(int size, IntFunction<R> item) {
        return IntStream.range(0, size).mapToObj(item).toList();
    }

    public static <T> List<T> concat(Collection<? extends T> first, Collection<? extends T> second) {
        return Stream.<T>concat(first.stream(), second.stream()).toList();
    }

    /** The indexes, from 0 up to a size, that pass a test. */
    public static int[] indexes(int size, IntPredicate kept) {
        return IntStream.range(0, size).filter(kept).toArray();
    }

    /** The words of a text, which white space parts. */
    public static List<String> words(String text) {
        return List.of(text.strip().split("\\s+", -1));
    }

    public static <T> Optional<T> first(Collection<T> items, Predicate<? super T> wanted) {
        return items.stream().filter(wanted).findFirst();
    }

    /** What a step makes of each item, when that is asked for. */
    public static <T, R> Iterator<R> lazily(Iterator<T> items, Function<? super T, R> step) {
        return new Iterator<>() {
            @Override
            public boolean hasNext() {
                return items.hasNext();
            }

            @Override
            public R next() {
                return step.apply(items.next());
            }
        };
    }
}
