package io.qstress.internal.model;

import io.qstress.internal.trees.Trees;
import java.util.List;
import java.util.Optional;

/** Reads the trees out of a model that its own library could also score. It stays on the driver. */
public interface TreeSource {
    /** Of a model that has no trees. */
    TreeSource NONE = Optional::empty;

    /**
     * A model's trees, and how they are fed and read.
     *
     * @param forms one for each of the trees' inputs, which are the model's features. Any further feature is the offset
     * @param column the class or output whose score is wanted, or -1 for the chosen class
     * @param shown what messages call the model
     */
    record Found(Trees trees, List<InputForm> forms, int column, String shown) {}

    /**
     * Empty where the model has no trees.
     *
     * @throws UnreadableTreesException where it has some, and also a part that is not known here
     */
    Optional<Found> read();

    /** Frees whatever only the library needed, once the trees have taken its place. */
    default void retire() {}
}
