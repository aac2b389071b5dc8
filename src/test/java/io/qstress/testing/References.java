package io.qstress.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import java.io.File;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;

/** Answers that qstress did not produce. */
public final class References {
    private References() {}

    public static Node resource(String name) {
        return json(Path.of("src/test/resources/reference", name));
    }

    public static Node json(Path file) {
        try (Reader in = Files.newBufferedReader(file)) {
            return Node.root(file.toString(), Json.read(in));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A file of the folder {@code shared} beside the clone, whose data may not be shipped. */
    public static Path shared(String name) {
        Path file = Path.of("../shared", name).toAbsolutePath().normalize();
        require(Files.exists(file), "needs " + file);
        return file;
    }

    /** Skips a test that lacks something, except in CI, where that is a failure. */
    public static void require(boolean present, String reason) {
        if ("true".equals(System.getenv("CI"))) {
            assertThat(present).as(reason).isTrue();
        }
        Assumptions.assumeTrue(present, reason);
    }

    public static Optional<Path> program(String name) {
        return Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
                .map(folder -> Path.of(folder, name))
                .filter(Files::isExecutable)
                .findFirst();
    }

    /** The left quantile, by a plain sort. */
    public static double quantile(double[] values, double level) {
        double[] sorted =
                Arrays.stream(values).filter(Double::isFinite).sorted().toArray();
        return sorted[
                        Math.max(
                                        1,
                                        BigDecimal.valueOf(level)
                                                .multiply(BigDecimal.valueOf(sorted.length))
                                                .setScale(0, RoundingMode.CEILING)
                                                .intValue())
                                - 1]
                + 0.0;
    }

    /** Numbers, with NaN for null. */
    public static double[] numbers(Node list) {
        return list.items().stream()
                .mapToDouble(item -> item.present() ? item.number() : Double.NaN)
                .toArray();
    }

    /** A reference file as plain maps and lists, for the jobs that it holds. */
    public static Map<?, ?> tree(String name) throws IOException {
        try (Reader in = Files.newBufferedReader(Path.of("src/test/resources/reference", name))) {
            return (Map<?, ?>) Json.read(in);
        }
    }
}
