package io.qstress.endtoend;

import static io.qstress.testing.Sparks.*;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxMap;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.TensorInfo;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.Transport;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Shapley;
import io.qstress.api.Target;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.Browser;
import io.qstress.testing.Cli;
import io.qstress.testing.References;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The paper's studies and other real files, from the job file to the report in a browser. */
@Tag("long")
class StudiesTest {
    @TempDir
    Path folder;

    private Results run(Object job, String... settings) {
        Cli.run(Stream.concat(
                                Stream.of("run", job, "--out", folder.resolve("out"), "--overwrite"),
                                Stream.of(settings).flatMap(setting -> Stream.of("--set", setting)))
                        .toArray())
                .exits(0);
        return Output.results(spark(), folder + "/out");
    }

    private Dataset<Row> written() {
        return spark().read().parquet(folder + "/out/data");
    }

    private static void assertNear(Map<String, Double> found, Node expected, ToDoubleFunction<String> tolerance) {
        assertThat(expected.keys())
                .isNotEmpty()
                .allSatisfy(name -> assertThat(found.get(name))
                        .as(name)
                        .isCloseTo(expected.get(name).number(), within(tolerance.applyAsDouble(name))));
    }

    @Test
    void acoustic() throws IOException {
        Node reference = References.json(References.shared("reference/acoustic.json"));
        Results results = run(References.shared("reference/acoustic.job.json"));
        ToDoubleFunction<String> twoRows = name -> name.startsWith("flips") ? 2 : 2.0 / 15390;
        assertThat(results.rows()).isEqualTo(15390);
        assertThat(results.warnings()).isEmpty();
        assertNear(results.baseline().metrics(), reference.get("baseline").get("metrics"), twoRows);
        assertNear(results.baseline().shapley(), reference.get("baseline").get("shapley"), name -> 0.01);
        Transport transport = Transport.load(spark(), folder + "/out");
        for (Node expected : reference.get("scenarios").items()) {
            Results.Scenario scenario = results.scenario(expected.get("theta").number());
            assertThat(scenario.w2()).isCloseTo(expected.get("w2").number(), within(1e-6));
            assertThat(Numbers.array(scenario.columns().get(0).curve()))
                    .containsExactly(expected.get("curve").numbers(), within(1e-4));
            assertThat(values(
                            transport.apply(
                                    column(reference.get("values").numbers(), 1).toDF("id", "AIRFLOW"),
                                    scenario.theta()),
                            "AIRFLOW"))
                    .containsExactly(expected.get("mapped").numbers(), within(1e-4));
            assertNear(scenario.outcome().metrics(), expected.get("metrics"), twoRows);
            assertNear(scenario.outcome().shapley(), expected.get("shapley"), name -> 0.01);
        }
        assertThat(written()
                        .filter("abs(theta) = 1")
                        .groupBy("theta")
                        .agg(expr("percentile_disc(0.8) WITHIN GROUP (ORDER BY AIRFLOW)"))
                        .orderBy("theta")
                        .collectAsList())
                .containsExactly(RowFactory.create(-1.0, 9.5), RowFactory.create(1.0, 14.5));
        assertThat(Browser.read(folder.resolve("out/report.html")))
                .contains("down 20.8% to 9.5", "up 20.8% to 14.5", "ROC curve", "Where do decisions flip?", "Spearman");

        List<String> lines = new ArrayList<>(Files.readAllLines(References.shared("data/acoustic.csv")));
        Collections.shuffle(lines.subList(1, lines.size()), new Random(1));
        Results shuffled = run(
                "conf/paper/acoustic.conf",
                "input.path=" + Files.write(folder.resolve("shuffled.csv"), lines),
                "model.onnx=" + References.shared("data/acoustic.onnx"),
                "theta=-1",
                "output.data=false");
        assertThat(shuffled.scenario(-1).w2()).isEqualTo(results.scenario(-1).w2());
        assertThat(shuffled.scenario(-1).outcome().shapley())
                .hasSize(6)
                .allSatisfy((name, effect) -> assertThat(effect)
                        .isCloseTo(results.scenario(-1).outcome().shapley().get(name), within(0.01)));
    }

    @Test
    void flood() throws IOException {
        Node reference = References.resource("flood.json");
        Results results = run("src/test/resources/reference/flood.job.json");
        // Four standard errors of 100,000 draws.
        ToDoubleFunction<String> sampling = name -> name.startsWith("q") ? 0.025 : 0.01;
        assertNear(results.baseline().metrics(), reference.get("baseline").get("metrics"), sampling);
        assertNear(results.baseline().shapley(), reference.get("baseline").get("shapley"), name -> 0.02);
        for (Node expected : reference.get("scenarios").items()) {
            Results.Scenario scenario = results.scenario(expected.get("theta").number());
            for (int c = 0; c < 4; c++) {
                Node column = expected.get("columns").items().get(c);
                double[] curve = column.get("curve").numbers();
                assertThat(scenario.columns().get(c).w2())
                        .isCloseTo(column.get("w2").number(), withinPercentage(1e-4));
                assertThat(Numbers.array(scenario.columns().get(c).curve()))
                        .containsExactly(curve, within(1e-4 * (curve[100] - curve[0])));
            }
            assertNear(scenario.outcome().metrics(), expected.get("metrics"), sampling);
            assertNear(scenario.outcome().shapley(), expected.get("shapley"), name -> 0.02);
        }
        assertThat(Browser.read(folder.resolve("out/report.html")))
                .contains("Range of the score", "double Monte Carlo")
                .doesNotContain("Where do decisions flip?", "ROC curve");
    }

    @Test
    void namesAreTextEverywhereInTheReport() throws IOException {
        String name = "</script><b>x";
        Dataset<Row> rows = range(
                400,
                uniform(1) + " AS `" + name + "`",
                "if(id % 2 = 0, '<img src=x>', '{a|b}') AS `{{body}}`",
                uniform(2) + " AS y");
        Stress stress = Stress.of(rows)
                .theta(-1, 1)
                .model(Model.sql("`" + name + "` > y"))
                .slices("{{body}}")
                .shapley(Shapley.of())
                .gate("<b>gate</b>", "flipRate < 0.01");
        stress.perturb(Perturbation.of(name)
                        .shift(0.5, Target.by(-0.2), Target.by(0.2))
                        .autoDegree())
                .run(Output.to(folder + "/moved").data(false));
        assertThat(Browser.read(folder.resolve("moved/report.html"))).contains("Choice of the degree", "chosen");
        stress.scan().run(Output.to(folder + "/scan"));
        for (String report : List.of("moved", "scan")) {
            assertThat(Browser.read(folder.resolve(report + "/report.html")))
                    .contains(name, "<img src=x> (200)", "{a|b}", "by {{body}}", "Gate \"<b>gate</b>\"");
        }
    }

    @Test
    void creditWithItsCodeForUnknown() throws IOException {
        Path data = References.shared("data/credit.csv");
        assertThat(Cli.run("describe", data).exits(0).err()).contains("Income holds 99999999", "input.missing");
        Path job = Files.writeString(
                folder.resolve("job.conf"),
                "input.missing = [{ columns = [Income], values = [99999999] }], theta = [0, 1]\n"
                        + "perturb = [{ column = Income, shift = [{ level = 0.5, times = [1, 0.85] }] }]");
        Results results = run(job, "input.path=" + data);
        Dataset<Row> original =
                spark().read().option("header", true).csv(data.toString()).selectExpr("double(Income)");
        assertThat(written()
                        .filter("theta = 0")
                        .select("Income")
                        .exceptAll(original)
                        .count())
                .isZero();
        assertThat(results.scenario(1).columns().get(0).mean())
                .isLessThan(results.columns().get(0).mean());
        assertThat(results.warnings()).isEmpty();
        assertThat(run(job, "input.path=" + data, "perturb.0.degree=9", "output.data=false")
                        .warnings())
                .anyMatch(warning -> warning.contains("mostly smoothing"));
    }

    @Test
    void loanScoresEqualOnnxRuntimeRowByRow() throws Exception {
        Path job = Files.writeString(
                folder.resolve("job.conf"),
                "theta = 1, perturb = [{ column = ApplicantIncome, set = [{ level = 0.5, times = 0.8 }] }]\n"
                        + "model { label = Loan_Status, positiveLabel = N, missingText = \"-\" }");
        String[] paths = {
            "input.path=" + References.shared("data/loan.csv"), "model.onnx=" + References.shared("data/loan.onnx")
        };
        Results results = run(job, paths);

        assertThat(results.warnings()).noneMatch(warning -> warning.contains("AUC"));
        Map<String, Double> scores = written().collectAsList().stream()
                .collect(Collectors.toMap(row -> row.getAs("Loan_ID"), row -> row.getAs("qstress_baseline_score")));
        List<String> lines = Files.readAllLines(References.shared("data/loan.csv"));
        List<String> header = List.of(lines.get(0).toLowerCase(Locale.ROOT).split(",", -1));
        OrtEnvironment runtime = OrtEnvironment.getEnvironment();
        int incomplete = 0;
        try (OrtSession session =
                runtime.createSession(References.shared("data/loan.onnx").toString())) {
            for (String line : lines.subList(1, lines.size())) {
                String[] cells = line.split(",", -1);
                Map<String, OnnxTensor> inputs = new HashMap<>();
                for (var input : session.getInputInfo().values()) {
                    String cell = cells[header.indexOf(input.getName())];
                    inputs.put(
                            input.getName(),
                            OnnxTensor.createTensor(
                                    runtime,
                                    ((TensorInfo) input.getInfo()).type == OnnxJavaType.STRING
                                            ? (Object) new String[][] {{cell.isEmpty() ? "-" : cell}}
                                            : new float[][] {{cell.isEmpty() ? Float.NaN : Float.parseFloat(cell)}}));
                }
                incomplete += inputs.keySet().stream().anyMatch(name -> cells[header.indexOf(name)].isEmpty()) ? 1 : 0;
                try (OrtSession.Result result = session.run(inputs)) {
                    Float expected = (Float) ((OnnxMap) ((List<?>) result.get(1).getValue()).get(0))
                            .getValue()
                            .get(1L);
                    assertThat(scores.get(cells[0])).isCloseTo(expected.doubleValue(), within(1e-6));
                }
            }
        }
        assertThat(incomplete).isEqualTo(122);
        Function<String, List<Double>> labelled = label -> lines.stream()
                .filter(line -> line.strip().endsWith("," + label))
                .map(line -> scores.get(line.split(",", -1)[0]))
                .toList();
        List<Double> negatives = labelled.apply("Y");
        double won = labelled.apply("N").stream()
                .flatMapToDouble(high -> negatives.stream().mapToDouble(low -> (1 + Math.signum(high - low)) / 2))
                .average()
                .orElseThrow();
        assertThat(results.baseline().metric("auc"))
                .isCloseTo(won, within(1e-12))
                .isCloseTo(0.79, within(0.01));
        assertThat(run(job, paths[0], paths[1], "model.positiveLabel=Y", "output.data=false")
                        .warnings())
                .anyMatch(warning -> warning.contains("below 0.5"));
    }
}
