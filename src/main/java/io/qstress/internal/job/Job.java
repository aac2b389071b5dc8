package io.qstress.internal.job;

import static java.util.Objects.requireNonNull;

import io.qstress.History;
import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Drift;
import io.qstress.internal.files.Storage;
import io.qstress.internal.keys.ReportKeys;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * A job file as calls to the public API.
 *
 * @param input what it reads
 * @param stress what it asks. Getting that reads any table that {@code toward} names
 * @param output where it writes
 * @param written the folders that it writes: the output, then any history
 * @param resolved its keys as they were understood
 */
public record Job(
        Input input,
        Supplier<Stress> stress,
        @Nullable Output output,
        List<String> written,
        Map<String, Object> resolved) {
    /** Keys that are often written at the top of a job, by the key that they belong in. */
    private static final Map<String, List<String>> NESTED = Map.of(
            "model",
                    Lists.words(
                            "label features threshold positiveLabel positiveClass task grades reconcile sql python onnx trees pipeline command"),
            "input", Lists.words("weight where id missing types drop table"),
            "output", List.of("overwrite"));

    /** Reads every key, so that a wrong one is found before any data is. No table is read. */
    public static Job read(String file, Node root, SparkSession spark) {
        Places places = Places.of(file, Storage.hadoop(spark));
        String name = Storage.path(file).getName().replaceFirst("(?<=.)\\.[^.]*$", "");
        root.get("output").get("path").or(places.given("out/" + name));
        Job job = read(name, root, places, spark);
        return new Job(
                job.input(), job.stress(), requireNonNull(job.output()).sparing(file), job.written(), job.resolved());
    }

    /** Reads a job from keys that have no file. They get no output unless they name one. */
    public static Job read(String name, Node root, Places places, SparkSession spark) {
        List<String> keys = Lists.words("""
                input theta seed mode perturb worst correlation stresses derive scan drift model challenger metrics shapley gates slices breaking monotone fairness segments audit report history output""");
        refuseMisplaced(root);
        root.only(keys.toArray(String[]::new));
        InputKeys inputs = new InputKeys(spark, places);
        Input input = inputs.read(root.get("input"));
        Stress stress = Stress.of(input).seed(root.get("seed").or(0).whole());
        MoveKeys moves = new MoveKeys(root, inputs, places);
        List<String> spared = moves.check(stress);
        stress = ValidationKeys.read(QuestionKeys.read(stress, root, places), root);
        if (ValidationKeys.audits(root)
                && (root.get("output").present()
                        || root.get("output").get("path").present())) {
            root.get("output").get("data").or(false);
        }
        stress = root.get("drift").update(stress, (s, drift) -> s.drift(drift(drift, root.get("input"), inputs)));
        stress = root.get("report").update(stress, (s, report) -> s.report(ReportKeys.read(report)));
        stress = root.get("history").update(stress, (s, history) -> s.history(history(history, name, places)));
        Output output =
                root.get("output").present() || root.get("output").get("path").present()
                        ? spared.stream().reduce(output(root.get("output"), places), Output::sparing, (a, b) -> b)
                        : null;
        Map<String, Object> resolved = new LinkedHashMap<>();
        ((Map<?, ?>) requireNonNull(root.resolved())).forEach((key, value) -> resolved.put(String.valueOf(key), value));
        Stress unmoved = stress;
        List<String> written = Stream.of("output", "history")
                .map(key -> root.get(key).get("path"))
                .filter(Node::present)
                .map(places::path)
                .toList();
        return new Job(
                input, () -> moves.read(unmoved), output == null ? null : output.job(resolved), written, resolved);
    }

    private static void refuseMisplaced(Node root) {
        for (String key : root.keys()) {
            NESTED.forEach((parent, nested) -> {
                if (nested.contains(key)) {
                    throw root.get(key)
                            .error("Cannot use this key at the top of a job: it belongs inside " + parent + ", as "
                                    + parent + "." + key + ".");
                }
            });
        }
    }

    /** The key {@code output}. */
    public static Output output(Node node, Places places) {
        Output output = Output.to(places.path(node.only("path", "format", "options", "data", "overwrite", "thetaColumn")
                        .get("path")))
                .format(node.get("format").or("parquet").text())
                .data(node.get("data").or(true).flag())
                .overwrite(node.get("overwrite").or(false).flag())
                .thetaColumn(node.get("thetaColumn").or("theta").text());
        for (Map.Entry<String, String> option :
                InputKeys.options(node.get("options")).entrySet()) {
            output = output.option(option.getKey(), option.getValue());
        }
        return output;
    }

    private static Drift drift(Node node, Node input, InputKeys inputs) {
        node.only("path", "table", "format", "options", "types", "where", "weight", "columns", "metrics");
        return Drift.to(inputs.later(node, input))
                .columns(node.get("columns").texts().toArray(String[]::new))
                .metrics(node.get("metrics").texts().toArray(String[]::new));
    }

    private static History history(Node node, String jobName, Places places) {
        boolean folder = node.only("path", "table", "name", "runId")
                .oneOf("path", "table")
                .equals("path");
        String name = node.get("name").or(jobName).text();
        String runId = node.get("runId")
                .or(Instant.now().truncatedTo(ChronoUnit.MILLIS).toString())
                .text();
        return folder
                ? History.path(places.path(node.get("path")), name, runId)
                : History.table(node.get("table").text(), name, runId);
    }
}
