package io.qstress.endtoend;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import io.qstress.testing.Cli;
import io.qstress.testing.References;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The drifts of the reference, from job files. */
class DriftReferenceTest {
    private static final Node CASES = References.resource("search.json").get("drift");
    private static final Path BOOK =
            Path.of("src/test/resources/reference/book.csv").toAbsolutePath();

    static IntStream cases() {
        return IntStream.range(0, CASES.items().size());
    }

    @ParameterizedTest
    @MethodSource("cases")
    void givesTheReferencesParts(int place, @TempDir Path folder) throws IOException {
        Map<?, ?> all = References.tree("search.json");
        Map<Object, Object> job =
                new HashMap<>((Map<?, ?>) ((Map<?, ?>) ((List<?>) all.get("drift")).get(place)).get("job"));
        job.putAll(Map.of(
                "input", Map.of("path", BOOK.toString()), "model", all.get("model"), "metrics", all.get("metrics")));
        Files.copy(BOOK.resolveSibling("later.csv"), folder.resolve("later.csv"));
        Cli.run("run", Files.writeString(folder.resolve("job.json"), Json.compact(job)), "--out", folder.resolve("out"))
                .exits(0);

        Node expected = CASES.items().get(place);
        Node found = References.json(folder.resolve("out/results.json")).get("drift");
        assertThat(found.get("rows").number()).isEqualTo(500);
        assertThat(found.get("columns").items()).hasSize(3).allSatisfy(column -> {
            agrees(column.get("psi"), expected.get("psi").get(column.get("name").text()));
            assertThat(column.get("unseen").number()).isZero();
        });
        assertThat(found.get("metrics").keys())
                .isEqualTo(expected.get("metrics").keys());
        for (String metric : expected.get("metrics").keys()) {
            Node change = found.get("metrics").get(metric);
            Node reference = expected.get("metrics").get(metric);
            assertThat(change.get("mode").text()).isEqualTo(job.get("mode"));
            List.of("before", "after", "unexplained").forEach(key -> agrees(change.get(key), reference.get(key)));
            assertThat(change.get("contributions").keys())
                    .isEqualTo(reference.get("contributions").keys())
                    .allSatisfy(column -> agrees(
                            change.get("contributions").get(column),
                            reference.get("contributions").get(column)));
            assertThat(change.get("errors").keys()).isEmpty();
        }
    }

    private static void agrees(Node found, Node expected) {
        assertThat(found.number()).isCloseTo(expected.number(), within(1e-8));
    }
}
