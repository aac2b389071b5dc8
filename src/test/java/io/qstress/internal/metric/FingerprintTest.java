package io.qstress.internal.metric;

import static io.qstress.testing.Sparks.range;
import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import io.qstress.testing.Sparks;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FingerprintTest {
    private static final Dataset<Row> ROWS = range(
            5000, "int(id % 97) AS a", "if(id % 5 = 0, null, id / 8) AS b", "concat('k', id % 7) AS c", "id AS unread");
    private static final Model MODEL = Model.sql("a + coalesce(b, 0) + length(c)");

    private static Node run(Stress stress) {
        try {
            return Node.root(
                            "results", Json.read(new StringReader(stress.audit().resultsJson())))
                    .get("run");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String of(Dataset<Row> rows) {
        return run(Stress.of(rows).model(MODEL)).get("fingerprint").text();
    }

    @Test
    void itFollowsTheValuesThatWereReadAndNothingElse(@TempDir Path folder) {
        String usual = of(ROWS);
        // Readers compare the fingerprints of old and new runs, so no release and no version of Spark may change it.
        assertThat(usual).isEqualTo("8c8c192445fde8d9");
        assertThat(of(ROWS.repartition(7)
                        .sortWithinPartitions("b")
                        .selectExpr("c", "b", "double(a) AS a", "0 AS unread")))
                .isEqualTo(usual);
        ROWS.write().option("header", true).csv(folder + "/csv");
        assertThat(run(Stress.of(Input.path(Sparks.spark(), folder + "/csv")).model(MODEL))
                        .get("fingerprint")
                        .text())
                .isEqualTo(usual);
        assertThat(Stream.of(
                                ROWS,
                                ROWS.selectExpr("a", "if(unread = 4001, b + 1e-9, b) AS b", "c"),
                                ROWS.selectExpr("a", "if(unread = 0, 0, b) AS b", "c"),
                                ROWS.selectExpr("a", "b", "if(unread = 1, 'k2', if(unread = 2, 'k1', c)) AS c"),
                                ROWS.union(ROWS.filter("unread = 3")).union(ROWS.filter("unread = 3")),
                                ROWS.selectExpr("9007199254740992 + a * 0 AS a", "b", "c"),
                                ROWS.selectExpr("9007199254740993 + a * 0 AS a", "b", "c"))
                        .map(FingerprintTest::of))
                .doesNotHaveDuplicates();
    }

    @Test
    void aJobWithNoModelHasTheFingerprintOfTheSameColumns() {
        Stress moved = Stress.of(ROWS)
                .perturb(
                        Perturbation.of("a").by(1).where("c = 'k1'"),
                        Perturbation.of("b").by(1))
                .theta(1);
        assertThat(run(moved).get("fingerprint").text())
                .isEqualTo(of(ROWS))
                .isEqualTo(run(moved.model(MODEL)).get("fingerprint").text());
    }

    @Test
    void theColumnsAreAllThatTheFiguresDependOn() {
        Function<Stress, List<String>> columns =
                stress -> run(stress).get("columns").texts();
        Stress scored = Stress.of(ROWS).model(Model.sql("a"));
        assertThat(columns.apply(scored)).containsExactly("a");
        assertThat(columns.apply(scored.slices("c").sum("total", "b"))).containsExactly("a", "b", "c");
        assertThat(columns.apply(Stress.of(ROWS)
                        .derive("twice", "2 * b")
                        .model(Model.sql("twice").label("a"))))
                .containsExactly("a", "b");
        assertThat(columns.apply(
                        scored.perturb(Perturbation.of("a").by(1).share(0.5)).theta(1)))
                .containsExactly("a", "b", "c", "id", "unread");
        Node filtered =
                run(Stress.of(Input.of(ROWS).where("a > 3").weight("unread")).model(Model.sql("a")));
        assertThat(filtered.get("columns").texts()).containsExactly("a", "unread");
        assertThat(filtered.get("input").text()).endsWith("only where a > 3");
        assertThat(Instant.parse(filtered.get("time").text()))
                .isBetween(Instant.now().minusSeconds(3600), Instant.now());
    }
}
