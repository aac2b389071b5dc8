package io.qstress.endtoend;

import static io.qstress.testing.Sparks.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.Transport;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Shapley;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.internal.text.Numbers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.w3c.dom.Element;

/** What a run writes, read back. */
class OutputFilesTest {
    private static final Perturbation MOVE = Perturbation.of("x").shift(0.5, Target.by(-3), Target.by(3));
    private static final Stress STRESS =
            Stress.of(range(100, "double(id) AS x")).perturb(MOVE).theta(1);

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

    /** Each column would keep a dictionary if Parquet tried one, since its first page repeats a value. */
    @ParameterizedTest
    @CsvSource({
        "parquet.page.row.count.limit, 1000, few unmoved a.b",
        "parquet.enable.dictionary, true, Distinct few unmoved a.b",
        "parquet.enable.dictionary#Distinct, true, Distinct few unmoved a.b"
    })
    void aMovedColumnOfDistinctValuesGetsNoDictionary(String option, String value, String expected) throws IOException {
        String many = "if(id < 1000, 0D, id / 7) AS ";
        Stress.of(range(10_000, many + "Distinct", "id % 9 / 7 AS few", many + "unmoved", many + "`a.b`")
                        .drop("id")
                        .coalesce(1))
                .perturb(Stream.of("Distinct", "few", "a.b")
                        .map(name -> Perturbation.of(name)
                                .set(0.5, Target.times(1.1))
                                .smoothing(Smoothing.STRETCH))
                        .toArray(Perturbation[]::new))
                .theta(1)
                .run(output().option("parquet.page.row.count.limit", "1000").option(option, value));
        String file = spark().read().parquet(folder + "/out/data").inputFiles()[0];
        try (ParquetFileReader reader = ParquetFileReader.open(
                HadoopInputFile.fromPath(new org.apache.hadoop.fs.Path(file), new Configuration()))) {
            assertThat(reader.getRowGroups().get(0).getColumns())
                    .filteredOn(column -> column.getEncodingStats().hasDictionaryPages())
                    .extracting(column -> column.getPath().toDotString())
                    .containsExactly(expected.split(" "));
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
                        "flip at "
                                + Numbers.percent(results.scenario(-1).outcome().metric("flipRate")));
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
    void aJobThatIsNotJsonIsRefusedAtOnce() {
        assertThatThrownBy(() -> output().job(Map.of("when", List.of(folder)))).isInstanceOf(InvalidJobException.class);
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
                        whole.replace("\"format\":1", "\"format\":3"),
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
