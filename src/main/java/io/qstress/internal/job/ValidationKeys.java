package io.qstress.internal.job;

import io.qstress.Stress;
import io.qstress.api.Fairness;
import io.qstress.api.Monotone;
import io.qstress.api.Segments;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import java.util.List;
import java.util.Map;

/** The keys {@code monotone}, {@code fairness}, {@code segments} and {@code audit}. */
final class ValidationKeys {
    private ValidationKeys() {}

    static Stress read(Stress given, Node root) {
        Stress stress = given;
        for (Node entry : root.get("monotone").items()) {
            stress = entry.update(stress, (s, own) -> s.monotone(monotone(own)));
        }
        for (Node entry : root.get("fairness").items()) {
            stress = entry.update(stress, (s, own) -> s.fairness(fairness(own)));
        }
        stress = root.get("segments").update(stress, (s, own) -> s.segments(segments(own)));
        return stress.fullAudit(audits(root));
    }

    static boolean audits(Node root) {
        Node audit = root.get("audit");
        if (!audit.isObject()) {
            return audit.present() && audit.flag();
        } else if (!audit.keys().isEmpty()) {
            throw audit.error("Cannot use " + Names.list(audit.keys())
                    + " here: audit has no keys of its own. Write audit {}, and put other keys beside it.");
        }
        audit.note(Map.of());
        return true;
    }

    private static Monotone monotone(Node entry) {
        String column = entry.only("column", "goes", "tolerance").get("column").text();
        Monotone policy = entry.get("goes").choice(List.of("up", "down")).equals("up")
                ? Monotone.up(column)
                : Monotone.down(column);
        return entry.get("tolerance").update(policy, (own, allowed) -> own.tolerance(allowed.number()));
    }

    private static Fairness fairness(Node entry) {
        if (!entry.isObject()) {
            return Fairness.of(entry.text());
        }
        Fairness groups = Fairness.of(
                entry.only("column", "edges", "minRows").get("column").text());
        groups = entry.get("edges").update(groups, (own, edges) -> own.edges(edges.numbers()));
        return entry.get("minRows").update(groups, (own, rows) -> own.minRows(rows.whole()));
    }

    private static Segments segments(Node node) {
        if (node.is("true")) {
            return Segments.of();
        }
        Segments search =
                Segments.of(node.only("by", "columns").get("columns").texts().toArray(String[]::new));
        Segments.By[] by = node.get("by").items().stream()
                .map(kind -> kind.choice(Segments.By.class))
                .toArray(Segments.By[]::new);
        return by.length == 0 ? search : search.by(by[0], by);
    }
}
