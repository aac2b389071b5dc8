package io.qstress.internal.page;

import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.List;

/**
 * A stress that the reader can pick in the report's one control.
 *
 * @param labels what its scenario is called at each θ that is offered, and {@code words} what the scenario does
 * @param thetas those θ; none where the stress is the same at every θ
 * @param start the place of the θ that is shown first
 */
public record Choice(
        String name, boolean scanned, List<Double> thetas, List<String> labels, List<String> words, int start) {
    Object form() {
        return Json.object(
                "name",
                name,
                "scanned",
                scanned,
                "thetas",
                Lists.map(thetas, Numbers::exact),
                "labels",
                labels,
                "words",
                words,
                "start",
                start);
    }
}
