package io.qstress;

import static io.qstress.testing.Sparks.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Scorer;
import io.qstress.api.Shapley;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.internal.text.Numbers;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.w3c.dom.Element;

/** The output folder: what it holds, and that it is whole or absent. */
class OutputTest {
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
    void holdsWhatTheContractSaysAndReadsBack() throws Exception {
        String gate = "<&\"odd\">\1";
        Results results = Stress.of(range(100, "id AS x", "id % 2 AS `=odd`"))
                .perturb(MOVE.autoDegree())
                .theta(-1, 0, 0.3)
                .model(Model.sql("x + `=odd` > 48").label("=odd"))
                .slices("=odd")
                .shapley(Shapley.of())
                .gate(gate, "flipRate = 0")
                .breaking(true)
                .run(output());
        assertThat(names(folder.resolve("out")))
                .containsExactlyInAnyOrder(
                        "data",
                        "transport.json",
                        "results.json",
                        "metrics.csv",
                        "report.html",
                        "junit.xml",
                        "_SUCCESS",
                        "_qstress");
        assertThat(names(folder.resolve("out/data"))).containsExactlyInAnyOrder("theta=-1.0", "theta=0.0", "theta=0.3");
        assertThat(spark().read().parquet(folder + "/out/data").columns())
                .containsExactly(
                        "id", "x", "=odd", "qstress_score", "qstress_baseline_score", "qstress_flipped", "theta");
        assertThat(Output.results(spark(), folder + "/out")).isEqualTo(results);
        Row line = spark().read()
                .option("header", true)
                .csv(folder + "/out/metrics.csv")
                .filter("theta = '-1'")
                .head();
        assertThat(Double.parseDouble(line.getAs("flipRate")))
                .isPositive()
                .isEqualTo(results.scenario(-1).outcome().metric("flipRate"));
        Element test = (Element) DocumentBuilderFactory.newDefaultInstance()
                .newDocumentBuilder()
                .parse(folder.resolve("out/junit.xml").toFile())
                .getElementsByTagName("testcase")
                .item(0);
        assertThat(test.getAttribute("name")).isEqualTo(gate.replace('\1', '\ufffd'));
        assertThat(test.getTextContent())
                .contains(
                        "theta = -1",
                        "flipRate = "
                                + Numbers.brief(results.scenario(-1).outcome().metric("flipRate")));
    }

    @Test
    void aScannedNameStaysTextInASpreadsheet() throws IOException {
        Stress.of(range(100, "id AS `=1+1`"))
                .model(Model.sql("`=1+1`"))
                .scan()
                .theta(1)
                .run(output());
        assertThat(Files.readString(folder.resolve("out/metrics.csv"))).contains("moved,'=1+1,1,");
    }

    @Test
    void unmovedColumnsComeOutAsTheyWentIn() throws IOException {
        Path file = Files.writeString(
                folder.resolve("in.csv"),
                "zip;big id;day;country;a.b `c`;Größe\n007;12345678901234567890;01/02/2026;NA;\" x \";1,5\n010;2;2026-1-2;;\"q\"\"\";NA\n1;3;x;FR;1,50;4,5\n");
        Stress stress = Stress.of(Input.path(spark(), file.toString()))
                .perturb(Perturbation.of("größe").set(1, Target.to(4.25)));
        stress.run(output().format("csv"));
        Path part = folder.resolve("out/data/theta=1.0");
        assertThat(Files.readString(part.resolve(names(part).stream()
                        .filter(name -> name.startsWith("part-"))
                        .findFirst()
                        .orElseThrow())))
                .isEqualTo(
                        "zip,big id,day,country,a.b `c`,Größe\n007,12345678901234567890,01/02/2026,NA, x ,1.5\n010,2,2026-1-2,,\"q\"\"\",NA\n1,3,x,FR,\"1,50\",4.25\n");
        stress.run(output());
        assertThat(spark().read().parquet(part.toString()).head())
                .isEqualTo(RowFactory.create("007", "12345678901234567890", "01/02/2026", "NA", " x ", 1.5));
    }

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "orc", "json"})
    void otherFormatsAreDetectedAndWritten(String format) {
        range(5, "double(id) AS x", "array(id) AS list").write().format(format).save(folder + "/in");
        Stress.of(Input.path(spark(), folder + "/in"))
                .perturb(Perturbation.of("x").set(1, Target.to(3.5)))
                .run(output().format(format));
        assertThat(values(
                        spark().read().format(format).load(folder + "/out/data").filter("list[0] = id"), "x"))
                .containsExactly(0, 1, 2, 3, 3.5);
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
    void aJobThatIsNotJsonIsRefusedAtOnce() {
        assertThatThrownBy(() -> output().job(Map.of("when", List.of(folder)))).isInstanceOf(InvalidJobException.class);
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
            MEANWHILE.getAndSet(() -> {}).run();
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

    @Test
    void aDamagedTransportIsRefusedByName() throws IOException {
        STRESS.run(output());
        String whole = Files.readString(folder.resolve("out/transport.json"));
        Map.of(
                        whole.substring(0, whole.length() / 2),
                        "cut off",
                        whole.replace("\"targets\":[52]", "\"targets\":[53]"),
                        "checksum",
                        whole.replace("\"format\":1", "\"format\":2"),
                        "Upgrade",
                        whole.replace("\"knots\"", "\"nots\""),
                        "malformed",
                        "[1]",
                        "another kind")
                .forEach((text, why) -> assertThatThrownBy(() -> Transport.load(
                                spark(),
                                Files.writeString(folder.resolve("bad.json"), text)
                                        .toString()))
                        .isInstanceOf(InvalidJobException.class)
                        .hasMessageContainingAll("bad.json", why));
    }

    @Test
    void theReportStaysSmallForAWideJob() throws IOException {
        Dataset<Row> rows = range(
                2000,
                IntStream.range(0, 14).mapToObj(c -> uniform(c) + " AS x" + c).toArray(String[]::new));
        double[] levels = IntStream.range(1, 40).mapToDouble(k -> k / 100.0).toArray();
        Perturbation[] moves = IntStream.range(0, 14)
                .mapToObj(c -> Perturbation.of("x" + c)
                        .keep(levels)
                        .shift(0.7, Target.by(-0.2), Target.by(0.2))
                        .smoothing(Smoothing.STRETCH))
                .toArray(Perturbation[]::new);
        Stress.of(rows)
                .perturb(moves)
                .thetaGrid(-1, 1, 101)
                .model(Model.sql("sin(40 * x0) > x1"))
                .run(output().data(false));
        assertThat(Files.size(folder.resolve("out/report.html"))).isBetween(1_000_000L, 2_500_000L);
    }
}
