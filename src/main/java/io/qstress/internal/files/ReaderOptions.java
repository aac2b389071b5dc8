package io.qstress.internal.files;

import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** A reader's options, whose keys are matched in any case, as Spark matches them. */
public record ReaderOptions(Map<String, String> all) {
    public Optional<String> get(String... keys) {
        return all.entrySet().stream()
                .filter(entry -> Stream.of(keys).anyMatch(entry.getKey()::equalsIgnoreCase))
                .map(Map.Entry::getValue)
                .findFirst();
    }
}
