package io.qstress.internal.keys;

import io.qstress.api.ReportDetails;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The key {@code report}. */
public final class ReportKeys {
    private ReportKeys() {}

    public static ReportDetails read(Node node) {
        node.only("title", "owner", "notes", "signers");
        ReportDetails details = node.get("title").update(ReportDetails.of(), (d, title) -> d.title(title.text()));
        details = node.get("owner").update(details, (d, owner) -> d.owner(owner.text()));
        details = node.get("notes").update(details, (d, notes) -> d.notes(notes.text()));
        return node.get("signers")
                .update(details, (d, signers) -> d.signers(signers.texts().toArray(String[]::new)));
    }

    /** Only the keys that are set. */
    public static Map<String, @Nullable Object> write(ReportDetails details) {
        Map<String, @Nullable Object> keys = Json.object();
        details.title().ifPresent(title -> keys.put("title", title));
        details.owner().ifPresent(owner -> keys.put("owner", owner));
        details.notes().ifPresent(notes -> keys.put("notes", notes));
        if (!details.signers().isEmpty()) {
            keys.put("signers", details.signers());
        }
        return keys;
    }
}
