package io.qstress.internal.block;

import java.io.Serializable;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/**
 * The variants of one pass, as a task knows them: by their places, with the baseline at 0.
 *
 * @param schedules for each move, the variants that make it
 * @param states each move's maps or shares at all its θ; null where there is no move
 */
public record Round(
        int variants, Schedule[] schedules, @Nullable Broadcast<Object[]> states) implements Serializable {}
