package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.Results;
import io.qstress.testing.CaseRuns;
import io.qstress.testing.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Small jobs on which an audit can go wrong. The answers are those of the libraries that fitted their models. */
class ModelCasesTest {
    @TempDir
    Path folder;

    private Cli run(String name, String... settings) {
        return new CaseRuns(folder.resolve("out")).run(name, settings);
    }

    private Results results(String name, String... settings) {
        return new CaseRuns(folder.resolve("out")).results(name, settings);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "wide | mean=0.191167 |",
                "onnx-svc | positiveRate=0.486667 accuracy=0.856667 auc=0.937219 | positiveRate=0.623333 flipsUp=41 flipsDown=0 accuracy=0.833333",
                "ensemble-classes | accuracy=0.976667 classRates.3=0.293333 |",
                "padded-classes | accuracy=1 |",
                "pipeline-svc | auc=0.920201 |",
                "padded-categories | mean=0.719979 |",
                "missing-category | mean=0.433345 |",
                "json-order | mean=-292.76 |",
                "pandas-index | accuracy=0.746667 | flipRate=0.23",
                "weighted-median | median=10 |"
            })
    void givesTheExpectedFigures(String name, String baseline, String moved) {
        Results results = results(name);
        assertFigures(results.baseline(), baseline);
        if (moved != null) {
            assertFigures(results.scenario(1).outcome(), moved);
        }
    }

    private static void assertFigures(Results.Outcome outcome, String figures) {
        for (String figure : figures.split(" ", -1)) {
            String[] parts = figure.split("=", -1);
            double expected = Double.parseDouble(parts[1]);
            assertThat(outcome.metric(parts[0]))
                    .as(parts[0])
                    .isCloseTo(expected, within(1e-6 * Math.max(1, Math.abs(expected))));
        }
    }

    @Test
    void aGapThatReachesAnAssemblerIsNamed() {
        run("pipeline-nulls").refuses("b has a missing value", "input.where", "handleInvalid = keep.");
        assertThat(results("pipeline-nulls", "input.where=b IS NOT NULL").rows())
                .isEqualTo(199);
    }

    @Test
    void oneOfTwoOutputsMustBeChosen() {
        run("two-outputs").refuses("2 columns", "model.outputIndex");
        run("two-outputs", "model.outputIndex=2").refuses("has 2 columns");
        assertThat(results("two-outputs", "model.outputIndex=0").baseline().metric("mean"))
                .isCloseTo(10.0496, within(1e-4));
        assertThat(results("two-outputs", "model.positiveClass=1").baseline().metric("mean"))
                .isCloseTo(1, within(1e-4));
    }

    @Test
    void everyRowIsScoredInItsOwnTypes() {
        run("widened-baseline").refuses("x as doubles", "round = true");
        assertThat(results("widened-baseline", "perturb.0.round=true")
                        .baseline()
                        .metric("mean"))
                .isCloseTo(0.1, within(1e-12));
    }

    @Test
    void aSettledSpellingIsTold() {
        assertThat(results("padded-categories").warnings())
                .singleElement()
                .asString()
                .contains("job", "100%", "\"clerk\" as \" clerk\"");
    }

    @Test
    void jsonKeepsItsOrderThoughAWriterLeavesNullsOut() throws IOException {
        Path file = Files.writeString(
                folder.resolve("in.jsonl"),
                "{\"income\":1,\"age\":2}\n{\"zone\":{},\"age\":2}\n{\"income\":3,\"zone\":{\"b\":1},\"age\":4}\n");
        results(
                "json-order",
                "input.path=" + file,
                "model.features=[income, age]",
                "perturb=[{ column = age, keep = [0.5] }]");
        assertThat(spark().read().parquet(folder + "/out/data").columns()).startsWith("income", "zone", "age");
    }

    @Test
    void aNamedPandasIndexIsNoFeature() {
        assertThat(results(
                                "json-order",
                                "input.path=src/test/resources/cases/pandas-index/named.parquet",
                                "perturb=[{ column = a, keep = [0.5] }]")
                        .model()
                        .features())
                .containsExactly("a", "b");
    }

    @Test
    void onlyATieIsBlamedOnATie() throws IOException {
        assertThat(results("false-tie-warning").warnings())
                .singleElement()
                .asString()
                .contains("few rows")
                .doesNotContain("tie");
        Path tied = Files.writeString(folder.resolve("tied.csv"), "x\n" + "1\n".repeat(10) + "9\n".repeat(10));
        assertThat(results("false-tie-warning", "input.path=" + tied).warnings())
                .singleElement()
                .asString()
                .contains("a tied value");
    }
}
