package io.qstress.internal.metric;

import io.qstress.internal.move.Fit;
import io.qstress.internal.move.Reweighting;
import io.qstress.internal.move.Variant;
import io.qstress.internal.tilt.Tilt;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;

/**
 * Which sums each variant goes to. Each slot of scores has a lane, which its variants share. A reweighted variant has a further
 * lane of its own, in which the baseline's scores get other weights.
 */
final class Lanes implements Serializable {
    private static final long serialVersionUID = 1L;

    /** For each variant, where its scores stand in a row. */
    final int[] slots;

    final int[] ofVariant;

    /** How many slots there are. */
    final int scored;

    /** One for each further lane. */
    final List<Tilt> tilts = new ArrayList<>();

    /** For each of those, the place of its first gauge among a row's. */
    final List<Integer> firstGauges = new ArrayList<>();

    final int gauges;

    /** Adds the gauges' values to some columns. */
    Lanes(Fit fit, int[] slots, List<Column> values) {
        this.slots = slots;
        ofVariant = slots.clone();
        scored = 1 + IntStream.of(slots).max().orElseThrow();
        int before = values.size();
        Map<Integer, Integer> firsts = new HashMap<>();
for (int v = 0; v < slots.length; v++) {
    Variant variant = fit.variants().get(v);
    for (int m : variant.moves()) {
        Reweighting weights = fit.rewrite().fitted().get(m).ofWeights().orElse(null);
        if (weights != null) {
            if (firsts.putIfAbsent(m, values.size() - before) == null) {
                values.addAll(weights.inputs(fit.table()));
            }
            ofVariant[v] = scored + tilts.size();
            tilts.add(weights.tilt(variant.position(m)));
            firstGauges.add(firsts.get(m));
        }
    }
}
gauges = values.size() - before;
    }

    int count() {
        return scored + tilts.size();
    }
}
