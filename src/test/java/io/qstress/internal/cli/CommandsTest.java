package io.qstress.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Output;
import io.qstress.api.Results;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.Cli;
import io.qstress.testing.References;
import io.qstress.testing.Sparks;
import java.io.IOException;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.TimeZone;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.RowFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommandsTest {
    private static final String INPUT = "input.path = \"in put.csv\"\n";
    private static final String MOVE = "perturb = [{ column = x, shift = [{ level = 0.5, by = [-3, 3] }] }]\n";

    @TempDir
    Path folder;

    @BeforeEach
    void writeData() throws IOException {
        Files.writeString(
                folder.resolve("in put.csv"),
                IntStream.rangeClosed(1, 100)
                        .mapToObj(i -> i + ",w" + i % 2 + ",," + i / 90 + "\n")
                        .collect(Collectors.joining("", "x,word,void,tie\n", "")));
    }

    private Path job(String text) throws IOException {
        return Files.writeString(folder.resolve("job.conf"), "output.path = out\n" + text);
    }

    private Node results() {
        return References.json(folder.resolve("out/results.json"));
    }

    @ParameterizedTest(name = "{1}")
    @CsvSource(
            delimiter = '|',
            value = {
                "perturb = [{ column = x, kep = [0.5] }] | perturb.0.kep: Cannot use this key: it is unknown. Did you mean \"keep\"?",
                "perturb = [{ column = wort, keep = [0.5] }] | Did you mean \"word\"?",
                "perturb = [{ column = word, keep = [0.5] }] | it is a text column",
                "perturb = [{ column = void, keep = [0.5] }] | all 100 of its values are missing",
                "perturb = [{ column = x, keep = [80] }] | perturb.0.keep: Cannot use level 80",
                "perturb = [{ column = x, keep = [0.5], set = [{ level = 0.50, to = 1 }] }] | level 0.5 of x twice",
                "perturb = [{ column = x, keep = [0.6], shift = [{ level = 0.5, by = [-1, 20] }] }] | theta = 0.6: the targets cross, with level 0.5 (target 62) above level 0.6",
                "perturb = [{ column = x, shift = [{ level = 0.5, to = [60, 70] }] }] | leaves out the observed quantile, 50",
                "perturb = [{ column = tie, keep = [0.2], set = [{ level = 0.5, to = 1 }] }] | ties = spread",
                "perturb = [{ column = x, set = [{ level = 0.5, to = 1, by = 2 }] }] | exactly one of to, by, times",
                "perturb = [{ column = x, keep = [0.5], degree = 2.5 }] | perturb.0.degree: Cannot use \"2.5\": give a whole number",
                "perturb = [] | give perturb from 1 to 500",
                "input.where = \"x < 0\" | the input has no rows that meet input.where, \"x < 0\". In the whole table, x runs from \"1\" to \"100\"",
                "label = x | label: Cannot use this key at the top of a job: it belongs inside model, as model.label",
                "weight = x | as input.weight",
                "input { path = null, table = \"(a pandas frame, from the notebook)\" } | Save the frame",
                "input.where = \"word = '${DAY}'\" | A variable is replaced only outside quotes",
                "output.format = xlsx | For rows that a spreadsheet can open, write csv",
                "model.sql = x, gates = [{ require = \"gini > 0\" }] | no metric \"gini\". Choose from",
                "model.sql = x, gates = [{ require = \"ks > 0\" }] | no metric \"ks\". Choose from",
                "input.path = \"in pot.csv\" | has no \"in pot.csv\". Did you mean \"in put.csv\"?",
                "input.where = \"y < 0\" | `y`",
                "input.path = nowhere.csv | there is no such file",
                "theta = [0, 2] | theta: Cannot use theta = 2",
                "theta.count = 5000 | from 1 to 1001",
                "output.format = parket | Spark has no such source",
                "output.thetaColumn = X | the input has a column of that name",
                "output.path = . | which this job uses",
                "model.sql = x, gates = [{ name = g, require = \"maen > 0\" }] | no metric \"maen\". Did you mean \"mean\"?",
                "model.sql = x, gates = [{ name = g, require = \"flipRate < 1\" }] | no metric \"flipRate\"",
                "model.class = no.Such | --jars",
                "model.onnx = \"in put.csv\" | Cannot load the ONNX model",
                "model.pipeline = nowhere | Cannot load the pipeline",
                "model.command = [no-such-program] | Cannot start",
                "include file(\"gates.conf\") | gates.conf: there is no such file",
                "history.table = nodb.audits | no database nodb",
                "output.options.compression = gzp | Did you mean \"gzip\"?",
                "slices = [word] | without a model",
                "seed = { | Cannot read the job"
            })
    void aWrongJobExitsTwoAndWritesNothing(String line, String expected) throws IOException {
        Cli.run("run", job(INPUT + MOVE + line))
                .refuses(line.startsWith("include") ? "gates.conf" : "job.conf", expected);
        assertThat(folder.toFile().list()).containsExactlyInAnyOrder("job.conf", "in put.csv");
    }

    @Test
    void aFailedGateExitsFourAfterWritingEverything() throws IOException {
        Path job = job(INPUT + MOVE
                + "theta = [0, 1], model.sql = \"x > 51\", gates = [{ name = calm, require = \"flipsUp = 0\" }]");
        assertThat(Cli.run("run", job).exits(4).out())
                .contains("fails at theta = 1, with the flips to positive at 2")
                .containsPattern("baseline +0.49 +0.49 +0 +0 +0");
        assertThat(results().get("gates").items().get(0).get("failedAt").numbers())
                .containsExactly(1);
        Cli.run("run", job, "--exit-zero", "--overwrite").exits(0);
        assertThat(results().get("passed").flag()).isFalse();
    }

    @Test
    void aFailingModelExitsThreeAndUsageErrorsTwo() throws IOException {
        assertThat(Cli.run("run", job(INPUT + MOVE + "model.command = [sh, \"-c\", \"echo broken >&2; exit 5\"]"))
                        .exits(3)
                        .err())
                .contains("exit code 5", "\nbroken")
                .doesNotContain("\tat ");
        Cli.run("rnu").exits(2);
        Cli.run("run").exits(2);
        assertThat(Cli.run("apply", "--help").exits(0).out()).contains("--theta", "--master", "--conf");
    }

    @Test
    void aPartitionThatHasNotLandedIsToldFromATypo() throws IOException {
        for (String part : List.of("loans/dt=2026-06-28", "loans/dt=2026-06-29", "months/2026-05")) {
            Files.copy(
                    folder.resolve("in put.csv"),
                    Files.createDirectories(folder.resolve(part)).resolve("rows.csv"));
        }
        Cli.run("describe", folder + "/loans/dt=2026-06-30/rows.csv")
                .refuses("the partition dt=2026-06-30 is missing", "2 others, from dt=2026-06-28 to dt=2026-06-29");
        Cli.run("describe", folder + "/months/2026-06")
                .refuses("no such file or folder as 2026-06", "only 2026-05", "still to land");
        Cli.run("describe", folder + "/loans/dt=*/*.orc").refuses("no such file or folder. A relative path");
        Cli.run("describe", folder + "/lonas/dt=2026-06-29").refuses("has no \"lonas\". Did you mean \"loans\"?");
        Cli.run("describe", folder + "/loans/td=2026-06-29").refuses("Did you mean \"dt=2026-06-29\"?");
        Cli.run("check", job(MOVE + "input { path = loans, where = \"dt = '2026-06-30'\" }"))
                .refuses("dt runs from \"2026-06-28\" to \"2026-06-29\"");
    }

    @Test
    void aWarningThatVoidsTheFiguresIsTheFirstFinding() throws IOException {
        Sparks.range(200, "if(id < 3, 99999999, id) AS x", "id % 7 AS other", "int(id % 3 = 0) AS y")
                .write()
                .parquet(folder + "/rows");
        Path job = job(
                "input.path = rows, model { sql = \"other / 7\", label = y }, perturb = [{ column = x, shift = [{ level = 0.5, by = [0, 9] }] }], theta = [1]");
        assertThat(Cli.run("run", job).exits(0).err()).contains("set model.task = binary");
        assertThat(Output.results(Sparks.spark(), folder + "/out").findings().subList(0, 2))
                .satisfiesExactly(
                        first -> assertThat(first.text()).contains("No perturbed column reaches the model", "derive"),
                        second ->
                                assertThat(second.text()).startsWith("x holds 99999999 in 3 rows. If that is a code"));
    }

    @Test
    void describeLooksInsideAStruct() {
        Sparks.range(
                        101,
                        "named_struct('zip', id, 'geo', if(id > 0, named_struct('lat', id / 2), null)) AS home",
                        "-id AS `home.zip`")
                .write()
                .parquet(folder + "/nested");
        assertThat(Cli.run("describe", folder + "/nested").exits(0).out())
                .containsPattern("home.zip \\(in the struct\\) +bigint +0 +0 +5 +25 +50 +75 +95 +100")
                .containsPattern("home.geo.lat +double +1 +0.5 +2.5 +12.5 +25 ")
                .containsPattern("home.zip +bigint +0 +-100 ");
    }

    @ParameterizedTest
    @CsvSource({"100, together", "80000, together", "80000, spread"})
    void theRowsThatTheDefaultSmoothingMovesAreCounted(int rows, String ties) throws IOException {
        Sparks.range(rows, "exp(" + Sparks.uniform(1) + ") AS x").write().parquet(folder + "/rows");
        Path job = job("input.path = rows, theta = [1], model.sql = x, history.path = past\n"
                + "perturb = [{ column = x, shift = [{ level = 0.5, times = [1, 1.1] }], ties = " + ties + " }]");
        String printed = Cli.run("run", job).exits(0).out();
        double share = (double) Sparks.spark()
                        .read()
                        .parquet(folder + "/out/data")
                        .filter("x <> qstress_baseline_score")
                        .count()
                / rows;
        assertThat(Output.results(Sparks.spark(), folder + "/out")
                        .scenario(1)
                        .columns()
                        .get(0)
                        .movedShare())
                .isCloseTo(share, within(1e-12));
        assertThat(printed).contains("x changes in only " + Numbers.percent(share) + " of the rows");
        assertThat(Sparks.spark()
                        .read()
                        .parquet(folder + "/past")
                        .filter("metric = 'rows'")
                        .select("value")
                        .collectAsList())
                .containsExactly(RowFactory.create((double) rows));
        assertThat(Cli.run(
                                "run",
                                job,
                                "--overwrite",
                                "--set",
                                "perturb.0.smoothing=stretch",
                                "--set",
                                "perturb.0.ties=together")
                        .exits(0)
                        .out())
                .doesNotContain("in only");
    }

    @Test
    void checkCountsTheRowsAndWritesNothing() throws IOException {
        assertThat(Cli.run("check", job(INPUT + MOVE)).exits(0).out()).contains("write 2,100 rows");
        assertThat(folder.resolve("out")).doesNotExist();
    }

    @Test
    void setTakesTextAsItIsAndTheResolvedJobRunsAgain() throws IOException {
        Cli.run(
                        "run",
                        job(INPUT + MOVE),
                        "--set",
                        "input.where=word = 'w1' OR x >= 90",
                        "--set",
                        "perturb.0.degree=5",
                        "--set",
                        "theta=[0.5, 1]",
                        "--set",
                        "model.sql=x / 2",
                        "--set",
                        "input.options.fs.s3a.secret.key=hunter22",
                        "--set",
                        "output.overwrite=true",
                        "--set",
                        "history.path=" + folder + "/past",
                        "--set",
                        "history.runId=1.10")
                .exits(0);
        Results first = Output.results(Sparks.spark(), folder + "/out");
        assertThat(first.rows()).isEqualTo(56);
        assertThat(first.scenarios())
                .extracting(scenario -> scenario.columns().get(0).degree())
                .containsExactly(5, 5);
        assertThat(Sparks.spark()
                        .read()
                        .parquet(folder + "/past")
                        .select("name", "run_id")
                        .distinct()
                        .collectAsList())
                .containsExactly(RowFactory.create("job", "1.10"));
        String report = Files.readString(folder.resolve("out/report.html"));
        assertThat(report + Files.readString(folder.resolve("out/results.json")))
                .doesNotContain("hunter22");
        String shown = report.substring(report.indexOf("<pre id=\"job\">") + 14, report.indexOf("</pre>"))
                .replace("&quot;", "\"")
                .replace("&#39;", "'")
                .replace("&gt;", ">");
        Cli.run(
                        "run",
                        Files.writeString(
                                Files.createDirectory(folder.resolve("elsewhere"))
                                        .resolve("again.json"),
                                shown))
                .exits(0);
        assertThat(Output.results(Sparks.spark(), folder + "/out")).isEqualTo(first);
    }

    @Test
    void aSecretStaysOutOfMessages() throws IOException {
        Cli failed = Cli.run(
                "run",
                job(
                        MOVE
                                + "input { format = jdbc, options { url = \"jdbc:none://db/x?password=hunter33\", dbtable = t } }"),
                "--verbose");
        assertThat(failed.code()).isNotZero();
        assertThat(failed.err()).doesNotContain("hunter33");
        Cli.run("describe", folder + "/none.csv?token=hunter33").refuses("token=REDACTED");
    }

    @Test
    void aJobSavedOnWindowsRunsInAnyLocaleAndTimeZone() throws IOException {
        Path job = Files.write(
                folder.resolve("job.conf"),
                ("\ufeff" + INPUT + MOVE + "theta = 0.5\noutput.path = out\n")
                        .replace("\n", "\r\n")
                        .getBytes(StandardCharsets.UTF_16LE));
        Locale locale = Locale.getDefault();
        TimeZone zone = TimeZone.getDefault();
        try {
            Locale.setDefault(Locale.forLanguageTag("tr-TR"));
            TimeZone.setDefault(TimeZone.getTimeZone("Pacific/Kiritimati"));
            assertThat(Cli.run("run", job, "--set", "perturb.0.smoothing=POLYNOMIAL", "--set", "perturb.0.column=X")
                            .exits(0)
                            .out())
                    .contains("0.5", "50.5");
        } finally {
            Locale.setDefault(locale);
            TimeZone.setDefault(zone);
        }
        assertThat(folder.resolve("out/data/theta=0.5")).exists();
        Cli.run("run", Files.writeString(job, "#".repeat(2 << 20))).refuses("larger than 1 MB");
    }

    @Test
    void towardReachesAnotherTablesQuantilesAndMirrorsThem() throws IOException {
        Files.writeString(
                folder.resolve("june.csv"),
                IntStream.rangeClosed(1, 50)
                        .mapToObj(i -> (i < 41 ? 3 * i : -1) + "\n")
                        .collect(Collectors.joining("", "X\n", "")));
        Cli.run(
                        "run",
                        job(
                                INPUT
                                        + "input.missing = [{ columns = [x], values = [-1] }], theta = [-1, 1], perturb = [{ column = x, toward { path = june.csv, levels = [0.1, 0.5, 0.9] } }]"))
                .exits(0);
        Function<Integer, List<Double>> achieved = s ->
                results()
                        .get("scenarios")
                        .items()
                        .get(s)
                        .get("columns")
                        .items()
                        .get(0)
                        .get("constraints")
                        .items()
                        .stream()
                        .map(k -> k.get("achieved").number())
                        .toList();
        assertThat(List.of(achieved.apply(0), achieved.apply(1)))
                .containsExactly(List.of(8.0, 40.0, 72.0), List.of(12.0, 60.0, 108.0));
    }

    @Test
    void aCatalogTableIsAnInput() throws IOException {
        Sparks.range(10, "id AS x").write().saveAsTable("plain_table");
        Cli.run("run", job("input.table = default.plain_table, theta = 1\n" + MOVE))
                .exits(0);
        assertThat(results().get("rows").whole()).isEqualTo(10);
        assertThat(Cli.run("describe", "table:plain_table").exits(0).out()).contains("10 rows");
    }

    @Test
    void describeGivesExactQuantiles() throws IOException {
        Node described = Node.root(
                "out",
                Json.read(new StringReader(Cli.run("describe", folder.resolve("in put.csv"), "--json")
                        .exits(0)
                        .out())));
        List<Node> columns = described.get("columns").items();
        assertThat(columns)
                .extracting(column ->
                        column.get("type").text() + " " + column.get("missing").whole())
                .containsExactly("bigint 0", "string 0", "double 100", "bigint 0");
        assertThat(columns.get(0).get("quantiles").items())
                .hasSize(11)
                .allMatch(q -> q.get("value").number()
                        == Math.max(1, Math.round(100 * q.get("level").number())));
    }

    @Test
    void initPrintsAJobWhoseSuggestedKeysRun() throws IOException {
        Path data = Files.writeString(
                folder.resolve("odd.csv"), "id;\"a \"\"${b}\"\"\\\";theta\n1;2,5;0\n2;3,5;0\n3;4,5;0\n4;9,25;0\n");
        Cli.run(
                        "run",
                        Files.writeString(
                                folder.resolve("job.conf"),
                                Cli.run("init", data)
                                        .exits(0)
                                        .out()
                                        .replaceAll("(?m)^ *# ((?!.*(\\.\\.\\.|pkl))[a-z.]+ [={])", "$1")),
                        "--exit-zero",
                        "--out",
                        folder.resolve("out"))
                .exits(0);
        assertThat(results().get("columns").items().get(0).get("name").text()).isEqualTo("a \"${b}\"\\");
        assertThat(results().get("job").keys()).contains("model", "gates", "breaking", "slices", "history");
    }

    @Test
    void initDeclaresAllCodesInOneLineAndSlicesByAColumnOfFewValues() throws IOException {
        Path data = Files.writeString(
                folder.resolve("codes.csv"),
                IntStream.range(0, 60)
                        .mapToObj(i -> "t" + i + ",r" + i % 3 + "," + (i + 1) + "," + (i < 2 ? 99999999 : i) + ","
                                + (i > 56 ? 99999999 : 2 * i))
                        .collect(Collectors.joining("\n", "note,region,x,income,debt\n", "\n")));
        String job = Cli.run("init", data).exits(0).out();
        assertThat(job).contains("# slices = [\"region\"]");
        Cli.run(
                        "run",
                        job(job.replace("# missing = ", "missing = ")),
                        "--set=output.data=false",
                        "--out",
                        folder.resolve("out"))
                .exits(0);
        assertThat(results().get("job").get("input").get("missing").items())
                .flatExtracting(entry -> entry.get("columns").texts())
                .containsExactly("income", "debt");
        List<String> shifts = job.lines()
                .filter(line -> line.startsWith("#   shift = [{ statistic"))
                .toList();
        assertThat(shifts).hasSize(2);
        for (String shift : shifts) {
            Cli.run("check", job(job.replaceFirst("(?m)^  shift = .*", shift.substring(1))))
                    .exits(0);
        }
    }

    @Test
    void commonSlipsAreToldWithTheirRemedy() throws IOException {
        Cli.run("run", job("input.path = loans/${QSTRESS_NO_SUCH_DAY}")).refuses("environment variable");
        Cli.run("run", job(INPUT + "perturb = [{ column = x, shift = [{ level = 0.5, times = 0.9 }] }]"))
                .refuses("goes in set");
        Cli.run("run", job(INPUT + MOVE + "gates = [\"w2 < 1\"]")).refuses("keys among", "require");
        Cli.run("run", job(INPUT + MOVE + "model.sql = \"[x] * 2\"")).refuses("backticks");
    }

    @Test
    void applyMovesNewRowsAtASavedTheta() throws IOException {
        Cli.run("run", job(INPUT + MOVE + "theta = [-1, 1]")).exits(0);
        Path fresh = Files.writeString(folder.resolve("new.csv"), "id;x\n0;7,5\n1;51,5\n2;NA\n3;400\n");
        Cli.run(
                        "apply",
                        folder.resolve("out/transport.json"),
                        fresh,
                        "--theta",
                        "0.5",
                        "--out",
                        folder.resolve("moved"))
                .refuses("Choose from: -1, 1");
        Cli.run("apply", folder.resolve("out"), fresh, "--theta", "1", "--out", folder.resolve("moved"))
                .exits(0);
        assertThat(Sparks.values(Sparks.spark().read().parquet(folder + "/moved"), "x"))
                .containsExactly(7.5, 53, Double.NaN, 400);
        Cli.run(
                        "apply",
                        folder.resolve("out/transport.json"),
                        fresh,
                        "--theta",
                        "-1",
                        "--out",
                        folder.resolve("out"),
                        "--overwrite")
                .refuses("which this job uses");
    }
}
