package io.qstress.internal.boosters;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.trees.TreeColumn;
import io.qstress.internal.trees.TreeInput;
import io.qstress.internal.trees.TreeScorer;
import io.qstress.internal.trees.Trees;
import io.qstress.internal.trees.UnreadableTreesException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that LightGBM and XGBoost wrote, whole and damaged. src/test/python/make_trees.py made them. */
class BoosterFileTest {
    private static final Path FOLDER = Path.of("src/test/resources/trees");

    private static double[] column(Path file, String name) throws IOException {
        List<String> lines = Files.readAllLines(file);
        int place = List.of(lines.get(0).split(",", -1)).indexOf(name);
        return Numbers.array(
                lines.subList(1, lines.size()),
                line -> Double.parseDouble(line.split(",", -1)[place].replaceFirst("^$", "NaN")));
    }

    /** Reads all that a job could read of a file. */
    static Trees trees(byte[] bytes) {
        BoosterFile booster = BoosterFile.read(bytes);
        assertThat(booster.names().size()).isIn(0, booster.count());
        assertThat(booster.offsetSign()).isNotNull();
        if (booster instanceof LightGbmFile own) {
            assertThat(List.of(own.categoryLists(), own.categorical(), own.greatestPlaces()))
                    .doesNotContainNull();
        } else if (booster instanceof XgboostFile own) {
            assertThat(List.of(own.categories(), own.cuts(), own.rounds(), own.bestRounds()))
                    .doesNotContainNull();
        }
        return booster.trees(
                Collections.nCopies(booster.count(), TreeInput.NUMBER),
                Lists.indexed(booster.count(), TreeColumn::of),
                0);
    }

    @ParameterizedTest
    @CsvSource({
        "binary.txt, 0",
        "entropy.txt, 0",
        "lambda.txt, 0",
        "forest.txt, 0",
        "softmax.txt, 0",
        "ova.txt, 0",
        "poisson.txt, 0",
        "root.txt, 0",
        "logistic.json, 1e-7",
        "raw.json, 0",
        "hinge.ubj, 0",
        "softprob.ubj, 1e-7",
        "gamma.json, 1e-7",
        "dart.json, 2e-7",
        "pruned.json, 0"
    })
    void givesItsLibrarysScores(String name, double floatsRounding) throws IOException {
        Path table = Path.of("src/test/resources/models/table.csv");
        double[][][] inputs = {{column(table, "a")}, {column(table, "gappy")}, {column(table, "b")}};
        double[] expected = column(FOLDER.resolve("answers.csv"), name);
        double[][] scores = new double[1][expected.length];
        TreeScorer.plain(trees(Files.readAllBytes(FOLDER.resolve(name))), new TreeScorer.Request(-1, false, null))
                .score(inputs, expected.length, scores, new int[1][expected.length]);
        for (int row = 0; row < expected.length; row++) {
            assertThat(scores[0][row])
                    .isCloseTo(expected[row], within((floatsRounding + 1e-15) * Math.abs(expected[row])));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"mixed.txt", "mixed.json", "mixed.ubj"})
    void aFileThatIsCutOffAnywhereIsRefused(String name) throws IOException {
        byte[] whole = Files.readAllBytes(FOLDER.resolve(name));
        for (int length = 0; length < whole.length - 1; length += length < whole.length - 200 ? 7 : 1) {
            byte[] cut = Arrays.copyOf(whole, length);
            // That is where LightGBM's own command ends its files.
            if (!new String(cut, StandardCharsets.UTF_8).strip().endsWith("end of parameters")) {
                assertThatThrownBy(() -> trees(cut))
                        .as("%d bytes", length)
                        .isInstanceOf(UnreadableTreesException.class);
            }
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "binary.txt|is_linear=0|is_linear=1|linear models",
                "binary.txt|binary sigmoid|novel_ sigmoid|the objective \"novel_\"",
                "mixed.txt|\\[30, 10|[9007199254740993, 10|16 digits",
                "binary.txt|left_child=1|left_child=0|do not form a tree",
                "binary.txt|threshold=0\\.|threshold=|not of its stated size",
                "logistic.json|\"left_children\":\\[1,|\"left_children\":[0,|twice",
                "logistic.json|\"num_target\":\"1|\"num_target\":\"2|several targets",
                "logistic.json|\"name\":\"gbtree|\"name\":\"gblinear|a linear model",
                "logistic.json|\"learner\"|\"oblivious_trees\"|not a model that XGBoost saved"
            })
    void aFaultIsNamed(String name, String pattern, String replacement, String cause) throws IOException {
        String changed = Files.readString(FOLDER.resolve(name)).replaceFirst(pattern, replacement);
        assertThatThrownBy(() -> trees(changed.getBytes(StandardCharsets.UTF_8)))
                .isInstanceOf(UnreadableTreesException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void aBaseScoreNearZeroIsHeldOffItAsXgboostHoldsIt() throws IOException {
        String file = Files.readString(FOLDER.resolve("logistic.json"));
        double[][] scores = new double[2][1];
        for (int k = 0; k < 2; k++) {
            String changed = file.replaceFirst(
                    "\"base_score\":\"[^\"]*",
                    "\"base_score\":\"" + List.of("1E-6", "1E-8").get(k));
            TreeScorer.plain(trees(changed.getBytes(StandardCharsets.UTF_8)), new TreeScorer.Request(0, false, null))
                    .score(new double[3][1][1], 1, new double[][] {scores[k]}, new int[1][1]);
        }
        assertThat(scores[1][0]).isEqualTo(scores[0][0]).isLessThan(1e-4);
    }

    /** The heap is capped, so the mutations run in a JVM of their own. The time limit only ends a reader that never would. */
    @Test
    void seededMutationsAreReadOrRefusedInLittleMemory(@TempDir Path folder) throws Exception {
        Path log = folder.resolve("log");
        Process process = new ProcessBuilder(
                        System.getProperty("java.home") + "/bin/java",
                        "-Xmx48m",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Mutations.class.getName(),
                        FOLDER.toString(),
                        "1500")
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            assertThat(process.waitFor(5, TimeUnit.MINUTES)).isTrue();
            assertThat(Files.readString(log)).matches("(?s).*read [1-9]\\d+, refused [1-9]\\d+\\s*");
        } finally {
            process.destroyForcibly();
        }
    }
}
