package io.qstress.internal.analysis;

import io.qstress.api.ValidationResults;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What an audit adds to a job, besides the baseline's figures. */
public enum AuditPart {
    SCAN("scan"),
    DIRECTIONS("directions"),
    NOISE("noise"),
    MISSING("missing values"),
    WORST_MOVE("worst move"),
    WORST_MIX("worst mix"),
    SEGMENTS("segments");

    /** The noise, in standard deviations of each input. */
    public static final double NOISE_SDS = 0.1;

    /** The share of the rows in which each input loses its value. */
    public static final double MORE_MISSING = 0.05;

    /** What the results call it. A part that is a stress has this name. */
    public final String title;

    AuditPart(String title) {
        this.title = title;
    }

    /** Whether an audit made the stress of this name. */
    public static boolean made(ValidationResults.@Nullable AuditParts audit, @Nullable String stress) {
        return audit != null
                && Stream.of(NOISE, MISSING, WORST_MOVE, WORST_MIX)
                        .anyMatch(
                                part -> part.title.equals(stress) && audit.ran().contains(part.title));
    }
}
