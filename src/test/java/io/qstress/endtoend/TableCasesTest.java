package io.qstress.endtoend;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.spark;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Audit;
import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.internal.files.Storage;
import io.qstress.testing.CaseRuns;
import io.qstress.testing.Cli;
import io.qstress.testing.References;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.streaming.StreamingQuery;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tables as other tools write them. The folders under cases state their answers in expected.txt. */
class TableCasesTest {
    private static final String CASES = "src/test/resources/cases/";
    private static final String TABLES = "src/test/resources/tables/";
    private static final Perturbation MOVE =
            Perturbation.of("x").shift(0.5, Target.by(-1), Target.by(1)).smoothing(Smoothing.NONE);

    @TempDir
    Path folder;

    private Cli run(String name, String... settings) {
        return new CaseRuns(folder.resolve("out")).run(name, settings);
    }

    private Results results(String name, String... settings) {
        return new CaseRuns(folder.resolve("out")).results(name, settings);
    }

    private Dataset<Row> written() {
        return spark().read().parquet(folder + "/out/data/theta=1.0");
    }

    private static List<String> texts(Dataset<Row> rows, String expression) {
        return rows.selectExpr("string(" + expression + ")").collectAsList().stream()
                .map(row -> row.getString(0))
                .toList();
    }

    private static double median(Results results) {
        return results.scenario(1).columns().get(0).constraints().stream()
                .filter(k -> k.level() == 0.5)
                .findFirst()
                .orElseThrow()
                .observed();
    }

    private Input csv(String... lines) throws IOException {
        return Input.path(
                spark(),
                Files.write(Files.createTempFile(folder, "in", ".csv"), List.of(lines))
                        .toString());
    }

    private static Dataset<Row> rows(Input input) {
        return Stress.of(input)
                .perturb(Perturbation.of("x").keep(0.5))
                .theta(1)
                .fit()
                .rows(1);
    }

    @ParameterizedTest
    @CsvSource({
        "r-rownames, in.csv, _c0 x y", "spaces, in.txt, id x y", "csv-zstd, in.csv.zst, x", "csv-zstd, in.csv.zip, x",
        "pandas-ns, in.parquet, when", "float16, in.parquet, h", "uuid-time, in.parquet, key",
                "uuid-time, time.parquet, at",
        "twins, in.parquet, t_1 T_2"
    })
    void readsTwentyRows(String name, String file, String columns) {
        Results results = results(name, "input.path=" + CASES + name + "/" + file);
        assertThat(results.rows()).isEqualTo(20);
        assertThat(median(results)).isEqualTo(13.5);
        assertThat(written().columns()).contains(columns.split(" ", -1));
    }

    @Test
    void partitionValuesKeepTheirText() {
        assertThat(results("hive-zeros").baseline().slices().stream().map(slice -> slice.value() + ":" + slice.rows()))
                .containsExactly("007:10", "010:10", "07:10", "7:10", "1d:20", "2f:20");
        assertThat(texts(written().select("store").distinct(), "store"))
                .containsExactlyInAnyOrder("007", "010", "07", "7");
        range(6, "double(id) AS x", "id % 2 AS k", "lpad(id % 3, 2, '0') AS code")
                .write()
                .partitionBy("k", "code")
                .json(folder + "/json");
        assertThat(rows(Input.path(spark(), folder + "/json")).schema().simpleString())
                .endsWith("k:int,code:string>");
    }

    @Test
    void schemasAreMergedAndTheirDifferencesNamed() {
        assertThat(results("parquet-extra-column").warnings())
                .first()
                .asString()
                .contains("channel", "2024-02.parquet but not in", "2024-01.parquet");
        assertThat(texts(written().filter("channel = 'web'"), "id")).hasSize(10).contains("10", "19");
        Results widened = results("parquet-int-float");
        assertThat(List.of(widened.rows(), widened.columns().get(0).missing(), (long) median(widened)))
                .containsExactly(20L, 1L, 9L);
        assertThat(widened.warnings()).first().asString().contains("bigint in", "2024-01.parquet", "read as double");
        range(3, "1D AS x", "'a' AS v").write().parquet(folder + "/in/m=1");
        range(3, "2D AS x", "5 AS v").write().parquet(folder + "/in/m=2");
        assertThatThrownBy(() -> rows(Input.path(spark(), folder + "/in")))
                .hasMessageContainingAll("column v", "string in", "m=1", "int in", "input.drop");
        assertThat(texts(rows(Input.path(spark(), folder + "/in").drop("v")), "x * m"))
                .containsExactly("1.0", "1.0", "1.0", "4.0", "4.0", "4.0");
        range(1, "1D AS x").write().parquet(folder + "/lake/east/store=7");
        range(1, "1D AS x").write().parquet(folder + "/lake/west/store=8");
        range(1, "1 AS x").write().parquet(folder + "/lake/west/store=007");
        assertThat(texts(rows(Input.path(spark(), folder + "/lake/*")), "store"))
                .containsExactlyInAnyOrder("7", "8", "007");
    }

    @Test
    void everyParquetTypeComesOutWithItsValue() {
        Input input = Input.path(spark(), TABLES + "types.parquet");
        Results results = Stress.of(input).perturb(MOVE).theta(1).run(Output.to(folder + "/out"));
        assertThat(results.warnings()).anyMatch(warning -> warning.startsWith("fine has times to the nanosecond"));
        Dataset<Row> rows = written();
        assertThat(texts(rows, "double(half)")).containsExactly("-1.5", Double.toString(0x1p-24), "65504.0");
        assertThat(texts(
                                rows,
                                "concat_ws(' ', key, clock, string(coarse), fine, string(day), string(money), string(large), string(small), to_json(list), to_json(nested))")
                        .get(0))
                .isEqualTo(
                        "00000000-0000-0000-0000-0000000000ff 01:02:03.000004 1969-12-31 23:59:59.999999 1970-01-01T00:00:00.000000001Z 1500-02-28 -12.30"
                                + " 18446744073709551615 -3 [1,null] {\"name\":\"a\\\"b\",\"at\":[0.5]}");
        assertThat(texts(rows, "list")).containsExactly("[1, null]", "[]", null);
    }

    @Test
    void timesKeepTheirLogicalTypeAndTheSessionItsSettings() throws IOException {
        results("timestamp-int96");
        assertThat(texts(written(), "unix_seconds(valid_to)")).contains("1714564800", "253402214400");
        try (ParquetFileReader reader = ParquetFileReader.open(
                HadoopInputFile.fromPath(Storage.path(written().inputFiles()[0]), Storage.hadoop(spark())))) {
            assertThat(reader.getFileMetaData().getSchema().toString())
                    .contains("int64 valid_to (TIMESTAMP(MICROS,true))");
        }
        assertThat(spark().conf().get("spark.sql.parquet.outputTimestampType")).isEqualTo("INT96");
        results("timestamp-int96", "input.path=" + TABLES + "old-dates.parquet");
        assertThat(texts(written(), "day")).contains("1500-02-28");
    }

    @Test
    void datesAreComparedAsDates() throws IOException {
        Results results = results("csv-dates");
        assertThat(List.of((double) results.rows(), results.baseline().metric("mean")))
                .containsExactly(73.0, 83.0);
        assertThat(texts(written(), "us")).contains("1/1/2024");
        Input doubtful = csv("x,d", "1,1/2/2024", "2,3/1/2024", "3,");
        assertThatThrownBy(() -> rows(doubtful.where("d > '2024-01-31'")))
                .hasMessageContainingAll("day from the month", "input.options.dayFirst");
        assertThat(texts(rows(doubtful.option("dayFirst", "true").where("d > '2024-01-31'")), "x"))
                .containsExactly("1.0");
        assertThat(texts(
                        rows(doubtful.option("dayFirst", "false")
                                .type("d", "date")
                                .where("month(d) = 3")),
                        "x"))
                .containsExactly("2.0");
        assertThat(texts(rows(doubtful.where("to_date(d, 'd/M/yyyy') < '2024-01-31'")), "x"))
                .containsExactly("2.0");
        assertThat(texts(rows(doubtful.where("x > 0 AND d LIKE '3/%'")), "x")).containsExactly("2.0");
        assertThat(texts(
                        rows(csv("x;d", "1;2-Jan-24 1:05 PM", "2;2-Jan-24 9:00 AM")
                                .where("hour(d) = 13")),
                        "x"))
                .containsExactly("1.0");
        assertThat(texts(rows(csv("x,d", "1,2024/06/03", "2,2024/05/30").where("d >= '2024/06/01'")), "x"))
                .containsExactly("1.0");
        assertThat(texts(rows(csv("x,d", "1,NA", "2,NA", "3,2/13/2024").where("d > '2024-02-01'")), "x"))
                .containsExactly("3.0");
        assertThat(texts(rows(csv("x,d", "1,NA", "3,2/13/2024").where("d <> 'NA'")), "x"))
                .containsExactly("3.0");
        assertThatThrownBy(() -> rows(csv("x,d", "3,2/13/2024 10:00 UTC").where("d > '2024-02-01'")))
                .hasMessageContaining("to_date");
        assertThatThrownBy(() -> rows(csv("x,d", "1,13/2/2024", "2,2/13/2024").where("year(d) = 2024")))
                .hasMessageContainingAll("13/2/2024", "2/13/2024");
    }

    @Test
    void aRowOfTotalsIsNoData() throws IOException {
        Results results = results("total-row");
        assertThat(results.rows()).isEqualTo(8);
        assertThat(results.baseline().metric("mean")).isCloseTo(42.98225, within(1e-9));
        assertThat(results.warnings()).anyMatch(warning -> warning.contains("Total, , 17858"));
        assertThat(results("total-row", "input.options.totals=false").rows()).isEqualTo(9);
        assertThat(rows(csv("n,x", "a,1", "b,2", "c,4", ",7")).count()).isEqualTo(3);
        assertThat(rows(csv("n,x", "a,1", "b,2", "c,4", "d,7")).count()).isEqualTo(4);
        assertThat(rows(csv("n,x", "Total,1", "b,2", "c,4", "Total,9")).count()).isEqualTo(4);
        assertThat(rows(csv("n,x,mean", "a,1,5", "b,2,5", "c,4,5", "Total 2024,7,5", "Source: made up,,"))
                        .count())
                .isEqualTo(3);
        assertThat(Stress.of(csv("n,x", "a,1", "b,2", "Subtotal,3", "c,4", "Total,7"))
                        .perturb(MOVE)
                        .fit()
                        .warnings())
                .anyMatch(warning -> warning.contains("Subtotal"));
        Input means = csv("n,x", "a,1", "b,2", "c,6", "Total,3");
        assertThatThrownBy(() -> rows(means)).hasMessageContaining("input.options.totals");
        assertThat(rows(means.option("totals", "true")).count()).isEqualTo(3);
    }

    @Test
    void aDeclaredDecimalRoundsNothing() {
        run("decimal-type").refuses("1.239", "decimal(5,2)");
        assertThat(results("decimal-type", "input.types.0.type=decimal(5,3)")
                        .baseline()
                        .metric("max"))
                .isEqualTo(1.239);
    }

    @Test
    void aNumberWithAUnitMovesWhenAsked() throws IOException {
        Results results = results(
                "units",
                "input.types=[{ column = amount, type = double }, { column = term, type = int }]",
                "model.sql=amount + 0 * term");
        assertThat(List.of(
                        median(results),
                        results.baseline().metric("min"),
                        results.baseline().metric("max")))
                .containsExactly(10.0, -10000.0, 9750.0);
        assertThat(References.quantile(
                        written().select("x").collectAsList().stream()
                                .mapToDouble(row -> row.getDouble(0))
                                .toArray(),
                        0.5))
                .isEqualTo(10.5);
        assertThat(texts(written(), "amount")).contains("($10,000.00)");
        assertThat(Files.readString(folder.resolve("out/report.html"))).contains("Distribution of x (%)");
        assertThat(Cli.run("init", CASES + "hive-zeros/in").exits(0).out()).doesNotContain("holds numbers");
        assertThat(Cli.run("describe", CASES + "units/in.csv").exits(0).err())
                .contains("term holds numbers such as \"36 months\"");
        assertThat(Cli.run("init", CASES + "units/in.csv").exits(0).out()).contains("amount holds numbers");
        assertThatThrownBy(() -> rows(csv("x", "1 month", "2 months", "3 years")))
                .hasMessageContainingAll("units differ", "1 month", "3 years");
        assertThatThrownBy(() -> rows(csv("x", "36 months", "60 months").where("x = '60 months'")))
                .hasMessageContaining("bare number");
        assertThatThrownBy(() -> rows(csv("x", "5%", "0.05"))).hasMessageContainingAll("5%", "0.05");
        assertThatThrownBy(() -> rows(csv("x;y", "1.200 €;1", "350 €;1")))
                .hasMessageContaining("input.options.decimal");
        assertThat(texts(rows(Input.of(range(2, "concat('-$1,20', id) AS x"))), "x"))
                .containsExactly("-1200.0", "-1201.0");
    }

    @Test
    void aWorkbookIsReadAsItIsShown() throws IOException {
        Input book = Input.path(spark(), TABLES + "loans.xlsx");
        assertThatThrownBy(book::detected).hasMessageContainingAll("Notes, Loans 2024", "input.options.sheet");
        assertThatThrownBy(book.option("sheet", "Unsaved")::detected).hasMessageContaining("formula in A2");
        Audit audit = Stress.of(book.option("sheet", "Loans 2024").where("opened > '2024-01-01'"))
                .perturb(Perturbation.of("amount").keep(0.5))
                .model(Model.sql("rate"))
                .audit();
        assertThat(audit.results().rows()).isEqualTo(7);
        assertThat(audit.results().warnings()).anyMatch(warning -> warning.contains("percentages in rate are read as"));
        assertThat(audit.results().baseline().metric("min")).isCloseTo(14.345, within(1e-12));
        assertThat(texts(audit.rows(1), "concat_ws(' ', branch, opened, string(amount), secured)"))
                .contains("002 2024-01-02 2001.0 TRUE");
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(folder.resolve("large.xlsx")))) {
            zip.setLevel(1);
            zip.putNextEntry(new ZipEntry("xl/sharedStrings.xml"));
            for (int megabyte = 0; megabyte <= 256; megabyte++) {
                zip.write(new byte[1 << 20]);
            }
        }
        assertThatThrownBy(Input.path(spark(), folder + "/large.xlsx")::detected)
                .hasMessageContaining("more than 256 MB");
    }

    @Test
    void aWorkbookMayHoldSomeNumbersAsTextWithADecimalComma() {
        Input book = Input.path(spark(), TABLES + "commas.xlsx");
        assertThatThrownBy(() -> rows(book)).hasMessageContaining("input.options.decimal");
        assertThat(texts(rows(book.option("decimal", ",")), "string(x + y)")).containsExactly("2.625", "4.25", "6.375");
    }

    @Test
    void anArchiveOfTwoFilesIsRefused() throws IOException {
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(folder.resolve("two.zip")))) {
            for (String name : List.of("a.csv", "b.csv")) {
                zip.putNextEntry(new ZipEntry(name));
                zip.write("x\n1\n".getBytes(UTF_8));
            }
        }
        assertThatThrownBy(Input.path(spark(), folder + "/two.zip")::detected)
                .hasMessageContaining("more than one file");
    }

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "json", "csv"})
    void aStreamingSinkHasOnlyTheFilesOfItsLog(String format) throws Exception {
        Dataset<Row> rows = range(5, "double(id) AS x", "id % 2 AS k");
        rows.write().parquet(folder + "/source");
        // The streaming classes differ between Spark's builds, so their methods are found by name.
        Object writer = spark().readStream()
                .schema(rows.schema())
                .parquet(folder + "/source")
                .writeStream();
        call(writer, "format", format);
        call(writer, "option", "header", "true");
        call(writer, "option", "checkpointLocation", folder + "/checkpoint");
        call(writer, "partitionBy", (Object) new String[] {"k"});
        StreamingQuery query = (StreamingQuery) call(writer, "start", folder + "/sink");
        query.processAllAvailable();
        query.stop();
        try (Stream<Path> files = Files.list(folder.resolve("sink/k=1"))) {
            Path part = files.filter(file -> file.getFileName().toString().startsWith("part-"))
                    .findFirst()
                    .orElseThrow();
            Files.copy(part, part.resolveSibling("part-failed." + format));
        }
        assertThat(texts(rows(Input.path(spark(), folder + "/sink")), "int(x + k)"))
                .containsExactlyInAnyOrder("0", "2", "2", "4", "4");
    }

    @Test
    void csvOutputHasOneDecimalMark() throws IOException {
        Stress.of(csv("x;kept;word", "1,5;1.200,50;a,b", "2,5;N/A;c", "4;3,25;d"))
                .perturb(MOVE)
                .theta(1)
                .run(Output.to(folder + "/out").format("csv"));
        assertThat(texts(
                        spark().read().option("header", true).csv(folder + "/out/data"),
                        "concat_ws(' ', x, kept, word)"))
                .containsExactly("1.5 1200.50 a,b", "3.5 N/A c", "4 3.25 d");
    }

    @Test
    void theOtherTableOfATowardNeedNotHaveTheWeight() throws IOException {
        Files.writeString(folder.resolve("in.csv"), "x,w\n1,1\n2,1\n9,1\n");
        Files.writeString(folder.resolve("other.csv"), "x,v\n3,9\n4,1\n5,1\n");
        Path job = Files.writeString(
                folder.resolve("job.conf"),
                "input { path = in.csv, weight = w }, theta = 1, perturb { column = x, toward { path = other.csv, levels = 0.5 } }, output { path = out, overwrite = true }");
        assertThat(Cli.run("run", job).exits(0).err()).contains("has no column w, so its rows count equally");
        assertThat(texts(written(), "x")).contains("4.0");
        assertThat(Cli.run("run", job, "--set", "perturb.toward.weight=v")
                        .exits(0)
                        .err())
                .doesNotContain("count equally");
        assertThat(texts(written(), "x")).contains("3.0");
    }

    private static Object call(Object target, String method, Object... arguments) throws ReflectiveOperationException {
        return target.getClass()
                .getMethod(method, Stream.of(arguments).map(Object::getClass).toArray(Class<?>[]::new))
                .invoke(target, arguments);
    }
}
