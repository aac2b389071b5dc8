package io.qstress.internal.output;

import static io.qstress.testing.Sparks.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.Transport;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Scorer;
import io.qstress.api.Target;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever fails, an earlier output stays whole. */
class OutputSafetyTest {
    private static final Perturbation MOVE = Perturbation.of("x").shift(0.5, Target.by(-3), Target.by(3));
    private static final Stress STRESS =
            Stress.of(range(100, "double(id) AS x")).perturb(MOVE).theta(1);
    private static final AtomicReference<Runnable> MEANWHILE = new AtomicReference<>();

    @TempDir
    Path folder;

    private Output output() {
        return Output.to(folder.resolve("out").toString()).overwrite(true);
    }

    private List<String> names(Path in) throws IOException {
        try (Stream<Path> files = Files.list(in)) {
            return files.map(file -> file.getFileName().toString()).toList();
        }
    }

    @Test
    void onlyOurOwnOutputIsReplacedAndOnlyWhenAsked() throws IOException {
        STRESS.run(output());
        assertThatThrownBy(() -> STRESS.run(output().overwrite(false))).hasMessageContaining("--overwrite");
        Files.writeString(folder.resolve("out/data/theta=1.0/sums.xlsx"), "mine");
        assertThatThrownBy(() -> STRESS.run(output())).hasMessageContaining("sums.xlsx under data");
        Files.writeString(folder.resolve("out/notes.txt"), "mine");
        assertThatThrownBy(() -> STRESS.run(output())).hasMessageContaining("notes.txt, which qstress did not write");
        Files.writeString(Files.createDirectory(folder.resolve("other")).resolve("results.json"), "{}");
        assertThatThrownBy(() -> STRESS.run(Output.to(folder + "/other").overwrite(true)))
                .hasMessageContaining("did not write");
    }

    @Test
    void anOutputThatOverlapsTheInputIsRefused() throws IOException {
        STRESS.run(output());
        Files.createSymbolicLink(folder.resolve("link"), folder.resolve("out"));
        for (Input input : List.of(
                Input.path(spark(), folder + "/out/data"),
                Input.of(spark().read().parquet(folder + "/out/data")))) {
            Map.of("/link", "holds", "/out/../out/data", "is", "/out/data/x", "lies inside")
                    .forEach((path, relation) -> assertThatThrownBy(() -> Stress.of(input)
                                    .perturb(MOVE)
                                    .run(Output.to(folder + path).overwrite(true)))
                            .hasMessageContaining(": it " + relation + " "));
        }
    }

    @Test
    void aFailingModelLeavesTheEarlierOutput() throws IOException {
        Results earlier = STRESS.run(output());
        assertThatThrownBy(() -> STRESS.model(Model.command("false")).run(output()))
                .hasMessageContaining("exit code 1");
        assertThat(Output.results(spark(), folder + "/out")).isEqualTo(earlier);
        assertThat(names(folder)).containsExactly("out");
    }

    /** The local disk, under a scheme of its own, which fills up when a file of a given name is written. */
    public static final class FullDisk extends RawLocalFileSystem {
        static volatile String fullAt = "none";

        @Override
        public URI getUri() {
            return URI.create("full:///");
        }

        @Override
        public String getScheme() {
            return "full";
        }

        @Override
        public FSDataOutputStream create(
                org.apache.hadoop.fs.Path file,
                boolean overwrite,
                int buffer,
                short copies,
                long block,
                org.apache.hadoop.util.Progressable progress)
                throws IOException {
            if (file.getName().startsWith(fullAt)) {
                throw new IOException("No space left on device");
            }
            return super.create(file, overwrite, buffer, copies, block, progress);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"part-", "results.json", "_SUCCESS"})
    void aFullDiskLeavesTheEarlierOutput(String file) throws IOException {
        spark().sparkContext().hadoopConfiguration().set("fs.full.impl", FullDisk.class.getName());
        Output output = Output.to("full:" + folder + "/out").format("csv").overwrite(true);
        FullDisk.fullAt = "none";
        Results earlier = STRESS.run(output);
        FullDisk.fullAt = file;
        assertThatThrownBy(() -> STRESS.theta(-1).run(output)).hasStackTraceContaining("No space left");
        assertThat(Output.results(spark(), "full:" + folder + "/out")).isEqualTo(earlier);
        assertThat(names(folder)).containsExactly("out");
    }

    @Test
    void aFailedSaveLeavesTheEarlierTransport() throws IOException {
        spark().sparkContext().hadoopConfiguration().set("fs.full.impl", FullDisk.class.getName());
        String file = "full:" + folder + "/maps.json";
        FullDisk.fullAt = "none";
        STRESS.theta(-1).fit().transport().save(spark(), file);
        STRESS.fit().transport().save(spark(), file);
        FullDisk.fullAt = ".";
        assertThatThrownBy(() -> STRESS.theta(0).fit().transport().save(spark(), file))
                .hasMessageContaining("No space left");
        assertThat(Transport.load(spark(), file).thetas()).containsExactly(1.0);
        assertThat(names(folder)).containsExactly("maps.json");
    }

    @Test
    void whatAKillLeavesAtAnyStepIsRecoveredOrCleared() throws IOException {
        Results earlier = STRESS.run(output());
        Files.move(folder.resolve("out"), folder.resolve(".out.qstress-earlier-" + UUID.randomUUID()));
        Files.createDirectory(folder.resolve("out"));
        for (String kind : List.of("new", "trash")) {
            Files.createDirectories(folder.resolve(".out.qstress-" + kind + "-" + UUID.randomUUID() + "/data"));
        }
        assertThatThrownBy(() -> STRESS.theta(-1).run(output().overwrite(false)))
                .hasMessageContaining("an earlier run");
        assertThat(Output.results(spark(), folder + "/out")).isEqualTo(earlier);
        Files.createDirectories(folder.resolve(".out.qstress-earlier-" + UUID.randomUUID() + "/data"));
        assertThat(STRESS.theta(-1).run(output())).isEqualTo(Output.results(spark(), folder + "/out"));
        assertThat(names(folder)).containsExactly("out");
    }

    @Test
    void ofTwoRunsOnOneFolderTheLaterWinsWhole() throws IOException {
        Output output = output();
        MEANWHILE.set(() ->
                CompletableFuture.runAsync(() -> STRESS.theta(-1).run(output)).join());
        Scorer interrupted = batch -> {
            // The trial, which comes before the folder is claimed, has no more entries than the table has rows.
            if (batch.size() > 100) {
                MEANWHILE.getAndSet(() -> {}).run();
            }
            return batch.numbers(0);
        };
        assertThatThrownBy(() -> Stress.of(range(100, "double(id) AS x").coalesce(1))
                        .perturb(MOVE)
                        .theta(1)
                        .model(Model.scorer(interrupted))
                        .run(output))
                .hasMessageContaining("another run has started");
        assertThat(names(folder.resolve("out/data"))).containsExactly("theta=-1.0");
        assertThat(names(folder)).containsExactly("out");
    }
}
