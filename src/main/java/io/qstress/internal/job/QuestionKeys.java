package io.qstress.internal.job;

import io.qstress.Stress;
import io.qstress.api.Shapley;
import io.qstress.internal.text.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** The keys that say what is asked of the moved rows. */
final class QuestionKeys {
    private QuestionKeys() {}

    static Stress read(Stress given, Node root, Places places) {
        Stress stress = root.get("model").update(given, (s, model) -> s.model(new ModelKeys(places).model(model)));
        stress = root.get("challenger").update(stress, (s, model) -> s.challenger(new ModelKeys(places).model(model)));
        stress = root.get("shapley")
                .update(
                        stress,
                        (s, shapley) -> s.shapley(shapley.is("true") ? Shapley.of() : ModelKeys.shapley(shapley)));
        for (Node entry : root.get("metrics").items()) {
            stress = entry.update(stress, QuestionKeys::metric);
        }
        for (Node entry : root.get("gates").items()) {
            stress = entry.update(stress, QuestionKeys::gate);
        }
        stress = root.get("slices").update(stress, QuestionKeys::slices);
        return root.get("breaking").update(stress, (s, breaking) -> s.breaking(breaking.flag()));
    }

    private static Stress metric(Stress stress, Node metric) {
        String name = metric.only("name", "sum", "mean").get("name").text();
        return metric.oneOf("sum", "mean").equals("sum")
                ? stress.sum(name, metric.get("sum").text())
                : stress.mean(name, metric.get("mean").text());
    }

    private static Stress gate(Stress stress, Node gate) {
        String require =
                gate.only("name", "require", "each", "minRows").get("require").text();
        String name = gate.get("name").or(require).text();
        if (gate.get("each").present()) {
            long minRows = gate.get("minRows").or(1).whole();
            return stress.gate(name, require, gate.get("each").text(), minRows);
        } else if (gate.get("minRows").present()) {
            throw gate.get("minRows")
                    .error("Cannot use this key without each: name the column whose groups it is about.");
        }
        return stress.gate(name, require);
    }

    private static Stress cut(Stress stress, Node slice) {
        boolean bins = slice.oneOf("bins", "edges").equals("bins");
        String column = slice.get("column").text();
        return bins
                ? stress.sliceByBins(column, slice.get("bins").integer())
                : stress.sliceByEdges(column, slice.get("edges").numbers());
    }

    private static Stress slices(Stress given, Node slices) {
        Stress stress = given;
        List<String> byValue = new ArrayList<>();
        for (Node entry : slices.items()) {
            if (!entry.isBraced()) {
                byValue.add(entry.text());
            } else if (entry.only("column", "bins", "edges").keys().equals(Set.of("column"))) {
                byValue.add(entry.get("column").text());
            } else {
                stress = entry.update(stress, QuestionKeys::cut);
            }
        }
        return stress.slices(byValue.toArray(String[]::new));
    }
}
