package io.qstress.internal.model.trees;

import static io.qstress.testing.Sparks.spark;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Audit;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.Results;
import io.qstress.testing.Cli;
import io.qstress.testing.Sparks;
import io.qstress.testing.Stresses;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Whole audits of the boosters' own files, against the answers that src/test/python/make_trees.py took from their libraries. */
class TreeFileTest {
    private static final String FOLDER = "src/test/resources/trees/";
    private static final Dataset<Row> ROWS = read("src/test/resources/models/table.csv")
            .join(read(FOLDER + "answers.csv"), "id")
            .withColumn("branch", expr("id % 4 * 10"))
            .coalesce(2)
            .cache();

    @TempDir
    Path folder;

    private static Dataset<Row> read(String file) {
        return spark().read().option("header", true).option("inferSchema", true).csv(file);
    }

    private static Model model(String name) {
        return Model.trees(FOLDER + name);
    }

    private static Stress stress(Dataset<Row> rows, Model model) {
        return Stress.of(rows).perturb(Stresses.shift("a", 0.5)).theta(1).model(model);
    }

    private static double mean(Dataset<Row> rows, String expression) {
        return rows.agg(expr("avg(double(" + expression + "))")).head().getDouble(0);
    }

    @ParameterizedTest
    @CsvSource({
        "mixed.txt, 1e-15, probability",
        "mixed.json, 1e-7, probability",
        "mixed.ubj, 1e-7, probability",
        "softmax.txt, 1e-15, probability",
        "raw.json, 0, margin",
        "hinge.ubj, 0, class",
        "poisson.txt, 1e-14, number"
    })
    void scoresUntouchedAndMovedRowsAsItsLibraryDoes(String name, double rounding, String score) {
        Audit audit = stress(ROWS, model(name).reconcile(name, rounding)).audit();
        assertThat(audit.results().model())
                .extracting("kind", "scoredBy", "score")
                .containsExactly("trees", "trees", score);
        assertThat(Sparks.values(audit.rows(1), "qstress_score"))
                .containsExactly(Sparks.values(ROWS, name + ".moved"), within(rounding));
        assertThat(audit.results().scenario(1).outcome().metric("mean"))
                .isCloseTo(mean(ROWS, "`" + name + ".moved`"), within(rounding + 1e-13));
        assertThat(audit.results().warnings()).isEmpty();
    }

    @Test
    void manyRowsFlipAsTheLibrarysDo() {
        Dataset<Row> many = ROWS.select("a", "job", "gappy", "branch", "region").crossJoin(spark().range(500));
        Results.Outcome moved =
                stress(many, model("mixed.txt")).run().scenario(1).outcome();
        assertThat(moved.metric("flipRate"))
                .isPositive()
                .isCloseTo(mean(ROWS, "(`mixed.txt` > 0.5) <> (`mixed.txt.moved` > 0.5)"), within(1e-15));
        assertThat(moved.metric("mean")).isCloseTo(mean(ROWS, "`mixed.txt.moved`"), within(1e-12));
    }

    @Test
    void aFeatureThatOnlySparkCanMakeIsScoredOnRepeatedRows() {
        Model model = model("mixed.txt").features(List.of("double(string(a))", "job", "gappy", "branch", "region"));
        assertThat(stress(ROWS, model).run().scenario(1).outcome().metric("mean"))
                .isCloseTo(mean(ROWS, "`mixed.txt.moved`"), within(1e-13));
    }

    @Test
    void anOffsetOfTheMovedRowIsAddedToTheMargin() {
        Results results = stress(ROWS, model("poisson.txt").offset("a / 2")).run();
        assertThat(results.scenario(1).outcome().metric("mean"))
                .isCloseTo(mean(ROWS, "`poisson.txt.moved` * exp((a + 0.5) / 2)"), within(1e-12));
        assertThatThrownBy(() -> stress(ROWS, model("softmax.txt").offset("a")).run())
                .hasMessageContaining("Cannot use model.offset");
    }

    @Test
    void anUnknownCategoryIsMissingAndIsWarnedOf() {
        Dataset<Row> rows = ROWS.withColumn("job", expr("coalesce(upper(job), 'pilot')"));
        assertThat(stress(rows, model("mixed.json").reconcile("mixed.json", 1e-7))
                        .run()
                        .warnings())
                .anyMatch(warning -> warning.contains("\"pilot\""));
    }

    @Test
    void whatCannotBeFedOrReadIsRefusedByName() throws IOException {
        assertThatThrownBy(() -> stress(ROWS.drop("gappy"), model("binary.txt")).run())
                .hasMessageContaining("Cannot find the column \"gappy\"");
        assertThatThrownBy(() -> stress(ROWS.withColumn("b", expr("job")), model("binary.txt"))
                        .run())
                .hasMessageContaining("feed the model the numbers in");
        assertThatThrownBy(() -> stress(ROWS.withColumn("region", expr("length(region)")), model("mixed.txt"))
                        .run())
                .hasMessageContainingAll("3 columns of pandas categories", "model.python");
        assertThatThrownBy(
                        () -> stress(ROWS, model("binary.txt").walkTrees(false)).run())
                .hasMessageContaining("Give the file under model.python");
        Path cut = Files.write(
                folder.resolve("cut.ubj"), Arrays.copyOf(Files.readAllBytes(Path.of(FOLDER, "mixed.ubj")), 2000));
        Cli.run("check", "conf/trees.conf", "--set", "model.trees=" + cut).refuses("cut.ubj", "cut off", "save_model");
        try (RandomAccessFile huge =
                new RandomAccessFile(folder.resolve("huge.txt").toFile(), "rw")) {
            huge.setLength(1L << 32);
        }
        Cli.run("check", "conf/trees.conf", "--set", "model.trees=" + folder.resolve("huge.txt"))
                .refuses("huge.txt", "larger than 200 MB");
    }
}
