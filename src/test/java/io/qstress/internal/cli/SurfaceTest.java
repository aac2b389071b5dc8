package io.qstress.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.testing.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands, flags and job keys are the recorded ones. A key is found as a user would: by giving a wrong one. */
class SurfaceTest {
    /** Each place that takes keys, as a job with {@code ?} there. */
    private static final String PLACES = """
            ?
            input { ? }
            input.missing = [{ ? }]
            input.types = [{ ? }]
            input = null, input.sample { ? }
            input = null, input.sample { rows = 9, columns = [{ name = a, law = normal, ? }] }
            input = null, input.sample { rows = 9, columns = [{ name = a, law = beta, alpha = 1, beta = 1 }], correlation = [{ ? }] }
            theta { ? }
            perturb = [{ ? }]
            perturb = [{ column = a, set = [{ ? }] }]
            perturb = [{ column = a, shift = [{ ? }] }]
            perturb = [{ column = a, dilate { ? } }]
            perturb = [{ column = a, toward { ? } }]
            worst { ? }
            worst { raise = mean, budget { ? } }
            drift { ? }
            monotone = [{ ? }]
            fairness = [{ ? }]
            segments { ? }
            correlation = [{ ? }]
            stresses = [{ ? }]
            derive = [{ ? }]
            scan { ? }
            model { ? }
            model { command = cat, ? }
            model { python = m.pkl, ? }
            model { sql = a, reconcile { ? } }
            model.sql = a, challenger { ? }
            metrics = [{ ? }]
            shapley { ? }
            gates = [{ ? }]
            slices = [{ ? }]
            report { ? }
            history { ? }
            output { ? }
            """;

    @Test
    void theFlagsAndKeysAreTheRecordedOnes(@TempDir Path folder) throws IOException {
        List<String> lines = new ArrayList<>();
        for (String command : found("(?m)^  ([a-z]+)  ", Cli.run("--help").out())) {
            found(
                            "(?m)^ {2,6}(?:-\\w, )?(--[\\w-]+)",
                            Cli.run(command, "--help").exits(0).out())
                    .forEach(flag -> lines.add(command + " " + flag));
        }
        for (String place : PLACES.lines().toList()) {
            Path job = Files.writeString(
                    folder.resolve("job.conf"), "input.path = in.csv\n" + place.replace("?", "zzzzzzzzzzzz = 1"));
            Cli refused = Cli.run("check", job);
            refused.refuses("zzzzzzzzzzzz", "Choose from");
            Stream.of(found("Choose from: (.*)\\.", refused.err()).get(0).split(", ", -1))
                    .sorted()
                    .forEach(key -> lines.add(place.replace("?", "<" + key + ">")));
        }
        Files.write(Path.of("target/keys.txt"), lines);
        assertThat(lines)
                .as("the flags and keys, which are now in target/keys.txt")
                .isEqualTo(Files.readAllLines(Path.of("src/test/resources/released/keys.txt")));
    }

    private static List<String> found(String pattern, String text) {
        return Pattern.compile(pattern)
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .toList();
    }
}
