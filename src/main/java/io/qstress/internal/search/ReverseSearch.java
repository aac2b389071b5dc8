package io.qstress.internal.search;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the least stress under which a condition holds, for several sets of columns at once. It takes turns: the worst shape at some size is found on the searched
 * rows, and the least multiple of that shape that meets the condition is found on all rows. That multiple gives the next size.
 */
public final class ReverseSearch<T> {
    private static final int MOST_TURNS = 6;

    /** The first size, as a share of the largest. */
    private static final double FIRST = 1.0 / 12;

    /** How narrow the bracket gets in the first turns, and from then on. */
    private static final double[] TOLERANCES = {0.25, 0.02, 0.005};

    /** A turn that leaves more than this share of the size is the last. */
    private static final double SETTLED = 0.98;

    /** The search for one set of columns. */
    private final class Quest {
        final List<Integer> columns;
        double budget = FIRST * space.largestSize();

        @Nullable
        T shape;

        /** The least stress that is known to meet the condition, and whether its bracket was narrow. */
        @Nullable
        T least;

        boolean narrow;
        boolean done;

        Quest(List<Integer> columns) {
            this.columns = columns;
        }

        /** Takes what a bracket found, unless that is too large. */
        void take(@Nullable T found, boolean narrowly) {
            if (found != null
                    && space.size(found) <= space.largestSize()
                    && (least == null || space.size(found) <= space.size(least))) {
                least = found;
                narrow = narrowly;
            }
        }

        void plan(boolean narrowly) {
            double next = least == null ? space.largestSize() : space.size(least);
            done = least == null ? budget >= next : narrowly && next >= SETTLED * budget;
            // A little room lets the next search keep the stress that it starts from.
            budget = least == null ? next : next * (1 + 1e-3);
            shape = least == null ? shape : least;
        }
    }

    private final SearchSpace<T> space;
    private final Function<List<T>, List<Boolean>> holds;

    /** {@code holds} tells whether each of some stresses meets the condition on all rows. */
    public ReverseSearch(SearchSpace<T> space, Function<List<T>, List<Boolean>> holds) {
        this.space = space;
        this.holds = holds;
    }

    /** For each set of columns, the least stress that was found to meet the condition, if any is within the largest size. */
    public List<Optional<T>> least(List<List<Integer>> sets) {
        List<Quest> all = Lists.map(sets, Quest::new);
        for (int turn = 0; turn < MOST_TURNS && all.stream().anyMatch(quest -> !quest.done); turn++) {
            List<Quest> open = Lists.filter(all, quest -> !quest.done);
            List<T> shapes = space.improve(
                    Lists.map(open, quest -> new SearchSpace.Task<>(quest.columns, quest.budget, quest.shape)));
            int stage = Math.min(turn, TOLERANCES.length - 1);
            narrow(open, shapes, stage);
            for (int q = 0; q < open.size(); q++) {
                open.get(q).shape = shapes.get(q);
                open.get(q).plan(stage == TOLERANCES.length - 1);
            }
        }
        List<Quest> loose = Lists.filter(all, quest -> quest.least != null && !quest.narrow);
        narrow(loose, Lists.map(loose, quest -> requireNonNull(quest.least)), TOLERANCES.length - 1);
        return Lists.map(all, quest -> Optional.ofNullable(quest.least));
    }

    /** Brackets the least multiple of each quest's shape, in passes that all share. */
    private void narrow(List<Quest> quests, List<T> shapes, int stage) {
        double tolerance = TOLERANCES[stage];
        Map<Integer, Bracket> brackets = new LinkedHashMap<>();
        for (int q : Lists.indexes(quests.size(), own -> space.size(shapes.get(own)) > 0)) {
            double top = Math.max(1, space.largestSize() / space.size(shapes.get(q)));
            brackets.put(
                    q,
                    quests.get(q).least == null
                            ? Bracket.wide(top, tolerance)
                            : Bracket.near(top, tolerance, stage == 1 ? 1.08 : 1 + tolerance * 0.99));
        }
        Map<Integer, T> found = new HashMap<>();
        while (!brackets.isEmpty()) {
            List<SearchSpace.Multiple<T>> multiples = new ArrayList<>();
            brackets.forEach((q, bracket) -> Arrays.stream(bracket.next())
                    .forEach(factor -> multiples.add(new SearchSpace.Multiple<>(shapes.get(q), factor))));
            List<T> tried = space.resized(multiples);
            List<Boolean> answers = holds.apply(tried);
            int from = 0;
            for (Map.Entry<Integer, Bracket> bracket : brackets.entrySet()) {
                int to = from + bracket.getValue().next().length;
                int first = bracket.getValue().accept(answers.subList(from, to));
                if (first >= 0) {
                    found.put(bracket.getKey(), tried.get(from + first));
                }
                from = to;
            }
            brackets.values().removeIf(bracket -> bracket.next().length == 0);
        }
        IntStream.range(0, quests.size())
                .forEach(q -> quests.get(q).take(found.get(q), stage == TOLERANCES.length - 1));
    }
}
