package io.qstress.internal.keys;

import io.qstress.api.Correlation;
import io.qstress.api.Target;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import java.util.List;
import java.util.function.Function;

/** A stress's correlations as keys and values: one form for job files and the ML stage. */
public final class CorrelationKeys {
    private CorrelationKeys() {}

    /** Reads the key {@code correlation}. */
    public static Correlation[] read(Node list) {
        Function<Node, Correlation> read = entry -> {
            List<String> pair =
                    entry.only("between", "to", "by", "times").get("between").texts();
            if (pair.size() != 2) {
                throw entry.get("between").error("Cannot correlate " + pair.size() + " columns: list two.");
            }
            List<Target> ends = PerturbationKeys.ends(entry);
            return new Correlation(pair.get(0), pair.get(1), ends.get(0), ends.get(1));
        };
        return Lists.map(list.items(), entry -> entry.check(() -> read.apply(entry)))
                .toArray(Correlation[]::new);
    }

    public static List<Object> write(List<Correlation> pairs) {
        return pairs.stream()
                .<Object>map(pair -> PerturbationKeys.withEnds(
                        Json.object("between", List.of(pair.first(), pair.second())), pair.atMinusOne(), pair.atOne()))
                .toList();
    }
}
