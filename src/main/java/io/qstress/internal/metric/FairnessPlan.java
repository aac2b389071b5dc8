package io.qstress.internal.metric;

import io.qstress.internal.text.Lists;
import java.util.List;

/**
 * The groups among which one model's favourable decisions are compared.
 *
 * @param positive whether the positive decision is the favourable one
 */
public record FairnessPlan(List<Compared> columns, boolean positive) {
    public static final FairnessPlan NONE = new FairnessPlan(List.of(), true);

    /** @param groups the name of each of the slicing's groups */
    public record Compared(String column, MeasuringPass.Slicing slicing, List<String> groups, long minRows) {}

    public List<String> names() {
        return Lists.map(columns, Compared::column);
    }

    public List<MeasuringPass.Slicing> slicings() {
        return Lists.map(columns, Compared::slicing);
    }
}
