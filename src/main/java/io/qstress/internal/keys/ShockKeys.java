package io.qstress.internal.keys;

import io.qstress.api.Perturbation;
import io.qstress.api.Rule;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The keys of a plain shock, within an entry of {@code perturb}. */
final class ShockKeys {
    private static final String ENDS = "for theta = -1 and theta = 1, or one number for theta = 1";

    private ShockKeys() {}

    /** Adds whichever of the keys the entry has. */
    static Perturbation read(Node entry, Perturbation given) {
        Perturbation result = entry.get("times")
                .update(
                        given,
                        (p, times) -> times.items().size() == 1
                                ? p.times(times.lone().number())
                                : p.times(times.pair(ENDS)[0], times.pair(ENDS)[1]));
        result = entry.get("by")
                .update(
                        result,
                        (p, by) -> by.items().size() == 1
                                ? p.by(by.lone().number())
                                : p.by(by.pair(ENDS)[0], by.pair(ENDS)[1]));
        result = entry.get("noise").update(result, (p, noise) -> p.noise(noise.number()));
        result = entry.get("share").update(result, (p, share) -> p.share(share.number()));
        return entry.get("within").update(result, (p, within) -> {
            double[] ends = within.range();
            return p.within(ends[0], ends[1]);
        });
    }

    static void write(Rule.Shock shock, Map<String, @Nullable Object> entry) {
        double still = shock.kind() == Rule.Shock.Kind.TIMES ? 1 : 0;
        boolean one = shock.kind() == Rule.Shock.Kind.NOISE || shock.atMinusOne() == still;
        entry.put(Names.of(shock.kind()), one ? (Object) shock.atOne() : List.of(shock.atMinusOne(), shock.atOne()));
    }

    /** Writes any {@code within}, with null for an open end, and any {@code share}. */
    static void writeLimits(Perturbation perturbation, Map<String, @Nullable Object> entry) {
        if (!perturbation.within().isEmpty()) {
            entry.put(
                    "within",
                    Lists.<Double, @Nullable Double>map(perturbation.within(), end -> end.isInfinite() ? null : end));
        }
        perturbation.share().ifPresent(share -> entry.put("share", share));
    }
}
