package io.qstress.internal.stress;

import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.move.Move;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The moves of one stress, bound to a table.
 *
 * @param name its name, if it has one
 * @param thetas its intensities, or null for the default ones
 * @param summarized the answers to its {@link #requests}, where a search has found its moves and so has them already
 */
public record BoundStress(
        @Nullable String name, List<Move> moves, double @Nullable [] thetas, Summaries.@Nullable Found summarized) {
    public BoundStress(@Nullable String name, List<Move> moves, double @Nullable [] thetas) {
        this(name, moves, thetas, null);
    }

    /** Every θ that it may come to have. */
    public double[] possibleThetas() {
        return thetas != null ? thetas : Thetas.fullGrid();
    }

    /** What the summary must find out, move after move. */
    public List<Summaries.Request> requests() {
        return Lists.flatMap(moves, move -> move.requests(possibleThetas()));
    }

    /** Runs a step, and names the stress in its complaint. */
    public static <T> T within(@Nullable String name, Supplier<T> step) {
        return name == null ? step.get() : Failures.reworded(sentence -> about(name, sentence), step);
    }

    /** A sentence that holds for one stress. */
    public static String about(@Nullable String name, String sentence) {
        return name == null ? sentence : "The stress " + Names.excerpt(name) + ": " + sentence;
    }

    /** Passes on the warnings about one stress. */
    public static Consumer<String> about(@Nullable String name, Consumer<String> warn) {
        return sentence -> warn.accept(about(name, sentence));
    }
}
