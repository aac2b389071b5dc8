package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.Sparks.values;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.qstress.Audit;
import io.qstress.Transport;
import io.qstress.api.Results;
import io.qstress.internal.job.Job;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import io.qstress.testing.References;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.commons.math3.stat.descriptive.moment.StandardDeviation;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Every kind of move against an independent solver, from the job's keys to the stored maps. */
class BeyondReferenceTest {
    private static final Node BEYOND = References.resource("beyond.json");
    private static final String BOOK =
            Path.of("src/test/resources/reference/book.csv").toAbsolutePath().toString();

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 3, 4, 5, 6, 7, 8})
    void bothEndsOfAJobAgree(int place) throws IOException {
        Map<?, ?> tree = (Map<?, ?>)
                Json.read(new StringReader(Files.readString(Path.of("src/test/resources/reference/beyond.json"))));
        Map<Object, Object> keys =
                new HashMap<>((Map<?, ?>) ((Map<?, ?>) ((List<?>) tree.get("cases")).get(place)).get("job"));
        keys.putAll(Map.of("input", Map.of("path", BOOK), "model", tree.get("model"), "theta", List.of(-1, 0, 1)));
        Job job = Job.read(folder + "/job.conf", Node.root("job", keys), spark());
        Audit audit = job.stress().get().audit();
        audit.transport().save(spark(), folder + "/transport.json");
        assertThat(Files.readString(folder.resolve("transport.json"))).startsWith("{\"format\":2,");
        Transport stored = Transport.load(spark(), folder + "/transport.json");

        for (Node expected : List.of(
                BEYOND.get("cases").items().get(place),
                BEYOND.get("cases").items().get(place + 9))) {
            double theta = expected.get("theta").number();
            Results.Scenario found = audit.results().scenario(theta);
            boolean moves = expected.get("values").present();
            String column = moves ? found.columns().get(0).name() : "qstress_weight";
            double[] wanted = References.numbers(expected.get(moves ? "values" : "weights"));
            double[] rows = values(audit.rows(theta), column);
            double unit = moves
                    ? new StandardDeviation(false)
                            .evaluate(Arrays.stream(values(audit.rows(0), column))
                                    .filter(Double::isFinite)
                                    .toArray())
                    : 1;
            assertThat(rows).containsExactly(wanted, within(1e-6 * unit));
            assertThat(values(stored.apply(job.input(), theta), column)).containsExactly(rows);
            if (moves) {
                assertThat(found.w2()).isCloseTo(expected.get("w2").number(), within(1e-6 * unit));
                assertThat(found.columns().get(0).w2LowerBound()).isCloseTo(found.w2(), withinPercentage(1e-7));
            }
            expected.get("metrics")
                    .keys()
                    .forEach(name -> assertThat(found.outcome().metric(name))
                            .as(name)
                            .isCloseTo(expected.get("metrics").get(name).number(), within(1e-6)));
            found.columns().stream()
                    .flatMap(own -> own.statistics().stream())
                    .filter(own -> !Double.isNaN(own.target()))
                    .forEach(own -> assertThat(own.achieved())
                            .as(own.toString())
                            .isCloseTo(own.target(), withinPercentage(1e-7)));
        }
        assertThat(audit.results().scenario(0).outcome().metrics())
                .isEqualTo(audit.results().baseline().metrics());
    }
}
