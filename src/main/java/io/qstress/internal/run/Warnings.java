package io.qstress.internal.run;

import io.qstress.internal.text.Secrets;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** What a reader of the results should know, each once and with no secret in it. Every step may add to it. */
public final class Warnings implements Consumer<String> {
    private final Set<String> all = new LinkedHashSet<>();

    @Override
    public void accept(String warning) {
        all.add(Secrets.redactMessage(warning));
    }

    public List<String> list() {
        return List.copyOf(all);
    }
}
