package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Output;
import io.qstress.api.Results;
import io.qstress.api.WorstResults;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import io.qstress.testing.Cli;
import io.qstress.testing.References;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The searches and the plain shock of the references, from job files. */
class WorstReferenceTest {
    private static final Node REFERENCE = References.resource("search.json");
    private static final Path BOOK =
            Path.of("src/test/resources/reference/book.csv").toAbsolutePath();

    @TempDir
    Path folder;

    static IntStream cases() {
        return IntStream.range(0, REFERENCE.get("worst").items().size());
    }

    private Results run(Map<?, ?> keys) throws IOException {
        Map<Object, Object> job = new HashMap<>(keys);
        job.put("input", Map.of("path", BOOK.toString()));
        job.put("output", Map.of("path", "out", "data", false, "overwrite", true));
        Cli.run("run", Files.writeString(folder.resolve("job.json"), Json.compact(job)))
                .exits(0);
        return Output.results(spark(), folder + "/out");
    }

    @ParameterizedTest
    @MethodSource("cases")
    void reachesTheReferencesBestWithinTheBudget(int place) throws IOException {
        Node expected = REFERENCE.get("worst").items().get(place);
        Map<?, ?> all = References.tree("search.json");
        Map<Object, Object> job =
                new HashMap<>((Map<?, ?>) ((Map<?, ?>) ((List<?>) all.get("worst")).get(place)).get("job"));
        job.putAll(Map.of("model", all.get("model"), "metrics", all.get("metrics")));
        Results results = run(job);
        WorstResults found = results.worst();
        double baseline = expected.get("baseline").number();
        assertThat(found.baseline()).isCloseTo(baseline, within(1e-6));
        assertThat((found.value() - baseline) / (expected.get("best").number() - baseline))
                .isBetween(0.999, 1.001);
        assertThat(found.size())
                .isBetween(
                        0.999 * found.budget(),
                        expected.get("job").get("worst").get("budget").number());
        assertThat(results.scenarios()).extracting(Results.Scenario::theta).containsExactly(0.25, 0.5, 0.75, 1.0);
        assertThat(results.scenario(1).outcome().metric(found.metric())).isEqualTo(found.value());
        if (expected.get("sizes").present()) {
            found.columns()
                    .forEach(column -> assertThat(column.size())
                            .isCloseTo(expected.get("sizes").get(column.name()).number(), within(0.01 * found.size())));
            job.remove("worst");
            try (Reader in = Files.newBufferedReader(folder.resolve("out/results.json"))) {
                job.put("perturb", ((Map<?, ?>) ((Map<?, ?>) Json.read(in)).get("worst")).get("perturb"));
            }
            assertThat(run(job).scenario(1).outcome().metric(found.metric())).isCloseTo(found.value(), within(1e-12));
        } else {
            assertThat((found.heldOut() - baseline) / (found.value() - baseline))
                    .isBetween(
                            found.metric().equals("mean") ? 0.9 : -0.5,
                            found.metric().equals("mean") ? 1.1 : 0.8);
        }
    }

    @Test
    void aPlainShockGivesTheReferencesMean() throws IOException {
        Map<?, ?> job = (Map<?, ?>) References.tree("validation.json").get("job");
        Results results = run(Map.of(
                "model", References.tree("search.json").get("model"), "perturb", job.get("perturb"), "theta", 1));
        assertThat(results.scenario(1).outcome().metric("mean"))
                .isCloseTo(
                        References.resource("validation.json")
                                .get("atTheta1")
                                .get("mean")
                                .number(),
                        within(1e-9));
    }
}
