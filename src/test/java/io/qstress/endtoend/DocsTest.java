package io.qstress.endtoend;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.testing.Cli;
import io.qstress.testing.OnnxModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The manual's commands and job snippets run, its Java compiles, and its links lead somewhere. */
@Tag("long")
class DocsTest {
    private static final String BASE = """
            input.path = "datasets/diamonds.csv"
            perturb = [{ column = carat, shift = [{ level = 0.5, times = [0.9, 1.1] }] }]
            model { sql = "7756 * carat - depth", threshold = 5000 }
            """;

    @TempDir
    Path folder;

    static List<Path> pages() throws IOException {
        try (Stream<Path> docs = Files.list(Path.of("docs"))) {
            return Stream.concat(
                            Stream.of(Path.of("README.md")),
                            docs.filter(file -> file.toString().endsWith(".md")).sorted())
                    .toList();
        }
    }

    private static List<String> blocks(Path page, String language) throws IOException {
        return Pattern.compile("(?s)```" + language + "\n(.*?)```")
                .matcher(Files.readString(page))
                .results()
                .map(block -> block.group(1))
                .toList();
    }

    /** Runs a line as a shell would, but with everything that it writes in the test's folder. */
    private Cli run(String line) throws IOException {
        List<String> words = new ArrayList<>(Pattern.compile("'([^']*)'|(\\S+)")
                .matcher(line.replaceFirst("\\s+#.*", ""))
                .results()
                .skip(1)
                .map(word -> word.group(1) != null ? word.group(1) : word.group(2))
                .map(word -> word.matches("out/.*|job.conf") ? folder + "/" + word : word)
                .toList());
        if (words.get(0).equals("audit")) {
            words.addAll(List.of("--out", folder + "/out/audit"));
        } else if (words.get(0).equals("run")) {
            words.addAll(List.of(
                    "--out",
                    folder + "/out/"
                            + Path.of(words.get(1)).getFileName().toString().replace(".conf", "")));
        }
        int redirect = words.indexOf(">");
        Cli done = Cli.run((redirect < 0 ? words : words.subList(0, redirect)).toArray())
                .exits(line.endsWith("# exits 4") ? 4 : 0);
        if (redirect >= 0) {
            Files.writeString(Path.of(words.get(redirect + 1)), done.out());
        }
        return done;
    }

    @Test
    void theCommandsRunAndPrintWhatTheReadmeShows() throws IOException {
        List<Cli> runs = new ArrayList<>();
        Set<String> seen = new HashSet<>();
        for (Path page : pages()) {
            for (String line : String.join("", blocks(page, "sh"))
                    .lines()
                    .filter(line -> !line.startsWith("mvn "))
                    .toList()) {
                assertThat(line).startsWith("submit/qstress ");
                if (seen.add(line.replaceFirst("\\s+#.*", ""))) {
                    runs.add(run(line));
                }
            }
        }
        List<String> shown = blocks(Path.of("README.md"), "text");
        assertThat(runs.get(0).out().lines())
                .containsSubsequence(shown.get(0).lines().toList());
        assertThat(runs.get(1).out()).isEqualTo(shown.get(1));
        assertThat(runs.get(0).err() + runs.get(1).err()).doesNotContain("warning");
    }

    @Test
    void theJobSnippetsRun() throws IOException {
        Files.createSymbolicLink(folder.resolve("datasets"), Path.of("datasets").toAbsolutePath());
        Files.copy(Path.of("datasets/diamonds.csv"), folder.resolve("june.csv"));
        OnnxModels.linear(OnnxModels.FLOAT, -1).save(folder.resolve("model.onnx"));
        int checked = 0;
        for (Path page : pages()) {
            for (String snippet : blocks(page, "hocon")) {
                // The base job supplies the keys that a snippet leaves out.
                String rest = BASE.lines()
                        .filter(line -> !Pattern.compile("(?m)^"
                                        + line.replaceFirst("\\W.*", "")
                                                .replace("perturb", "(perturb|scan|stresses|worst)")
                                        + "\\b")
                                .matcher(snippet)
                                .find())
                        .collect(Collectors.joining("\n"));
                Path job = Files.writeString(folder.resolve("job.conf"), snippet + rest);
                Cli.run(
                                "run",
                                job,
                                "--exit-zero",
                                "--out",
                                folder.resolve("out" + checked),
                                "--set",
                                "output.data=false")
                        .exits(0);
                checked++;
            }
        }
        assertThat(checked).isGreaterThan(10);
    }

    @Test
    void theJavaSnippetsCompile() throws IOException {
        String source =
                blocks(Path.of("docs/java-api.md"), "java").stream().collect(Collectors.joining("}\n{", """
                import io.qstress.*; import io.qstress.api.*; import io.qstress.api.Model; import java.util.List;
                import org.apache.spark.ml.*; import org.apache.spark.sql.*;
                class Snippets { SparkSession spark; Dataset<Row> rows; {
                """, "}}"));
        assertThat(source).contains("StressEstimator");
        assertThat(ToolProvider.getSystemJavaCompiler()
                        .run(
                                null,
                                null,
                                null,
                                "-proc:none",
                                "-cp",
                                System.getProperty("java.class.path"),
                                "-d",
                                folder.toString(),
                                Files.writeString(folder.resolve("Snippets.java"), source)
                                        .toString()))
                .isZero();
    }

    @ParameterizedTest
    @MethodSource("pages")
    void linksAndNamedFilesExist(Path page) throws IOException {
        String text = Files.readString(page);
        Pattern.compile("]\\((?!https:)([^)#]+)")
                .matcher(text)
                .results()
                .forEach(link -> assertThat(page.resolveSibling(link.group(1))).exists());
        for (MatchResult link : Pattern.compile("]\\((?!https:)([^)#]*)#([^)]+)\\)")
                .matcher(text)
                .results()
                .toList()) {
            Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
            assertThat(Files.readAllLines(target).stream()
                            .filter(line -> line.matches("#+ .*"))
                            .map(heading -> heading.replaceFirst("#+ ", "")
                                    .toLowerCase(Locale.ROOT)
                                    .replaceAll("[^\\p{L}\\d _-]", "")
                                    .replace(' ', '-')))
                    .as(link.group())
                    .contains(link.group(2));
        }
        Pattern.compile("`((?:conf|submit|src|datasets|\\.ci)/[\\w./]+)`")
                .matcher(text)
                .results()
                .forEach(file -> assertThat(Path.of(file.group(1))).exists());
    }
}
