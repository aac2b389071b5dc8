package io.qstress.internal.gate;

import io.qstress.internal.variant.Variant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a job's variants can do to the figures that gates read, whatever the model makes of the rows. */
public interface Influence {
    /** Whether a variant can make a figure, such as {@code challenger.flipRate}, differ from the baseline's. */
    boolean reaches(Variant variant, String figure);

    /** The least and the greatest value that a figure can have, which may be infinite. */
    double[] range(String figure);

    /** Why the variants of one stress cannot change what a gate reads, and the remedy, as the end of a sentence. */
    String whyNot(List<Variant> variants);

    /** A sentence on a target of which a stress's rows fall well short at its furthest θ, if there is one. */
    Optional<String> shortfall(@Nullable String stress);

    /** What one of the run's variants does, in the user's terms; empty where it does nothing. */
    Optional<String> inWords(Variant variant);
}
