package io.qstress.internal.transport;

import io.qstress.api.Perturbation;
import io.qstress.internal.keys.PerturbationKeys;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One column's perturbation, bound to a table.
 *
 * @param column the column's name in the table
 * @param perturbation how it moves
 * @param missing the codes that take no rank
 * @param decimals how many decimals rounding keeps, or {@link ColumnMap#NO_ROUNDING}
 */
public record Plan(String column, Perturbation perturbation, List<Double> missing, int decimals) {
    /** A column that is only summarized. */
    public static Plan still(String column, List<Double> missing) {
        return new Plan(column, Perturbation.of(column), missing, ColumnMap.NO_ROUNDING);
    }

    /** The plan as {@code transport.json} has it. */
    public Map<String, @Nullable Object> stored() {
        Integer kept = decimals == ColumnMap.NO_ROUNDING ? null : decimals;
        return Json.object(
                "name",
                column,
                "perturbation",
                PerturbationKeys.write(perturbation),
                "missing",
                missing,
                "decimals",
                kept);
    }

    public static Plan read(Node stored) {
        return new Plan(
                stored.get("name").text(),
                PerturbationKeys.read(stored.get("perturbation")),
                Numbers.list(stored.get("missing").numbers()),
                stored.get("decimals").or(ColumnMap.NO_ROUNDING).integer());
    }

    /** The rounding of a stored move, which lists any values that it snaps to. */
    public Rounding rounding(Node stored) {
        return new Rounding(
                decimals, perturbation.snap() ? new Snap(stored.get("snap").numbers()) : null);
    }
}
