package io.qstress.internal.job;

import static java.util.Objects.requireNonNull;

import io.qstress.History;
import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Perturbation;
import io.qstress.api.Shapley;
import io.qstress.internal.files.Storage;
import io.qstress.internal.input.Roles;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.PerturbationKeys;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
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
    /** Reads every key, so that a wrong one is found before any data is. No table is read. */
    public static Job read(String file, Node root, SparkSession spark) {
        Places places = Places.of(file, Storage.hadoop(spark));
        String name = Storage.path(file).getName().replaceFirst("(?<=.)\\.[^.]*$", "");
        root.get("output").get("path").or(places.given("out/" + name));
        Job job = read(name, root, places, spark);
        return new Job(
                job.input(), job.stress(), requireNonNull(job.output()).sparing(file), job.written(), job.resolved());
    }

    /** The same for keys that have no file. They get no output unless they name one. */
    public static Job read(String name, Node root, Places places, SparkSession spark) {
        root.only(
                "input",
                "theta",
                "seed",
                "perturb",
                "scan",
                "model",
                "shapley",
                "gates",
                "slices",
                "breaking",
                "history",
                "output");
        InputKeys inputs = new InputKeys(spark, places);
        Input input = inputs.read(root.get("input"));
        Stress stress = root.get("theta")
                .update(Stress.of(input), Job::theta)
                .seed(root.get("seed").or(0).whole());
        List<String> spared = new ArrayList<>();
        List<Node> perturb = root.get("perturb").items();
        for (Node entry : perturb) {
            PerturbationKeys.read(entry, (perturbation, toward) -> {
                Optional.of(toward.get("path"))
                        .filter(Node::present)
                        .map(places::path)
                        .ifPresent(spared::add);
                inputs.input(toward);
                return toward.get("levels").numbers();
            });
        }
        stress = root.get("scan")
                .update(
                        stress,
                        (s, scan) -> scan.is("true")
                                ? s.scan()
                                : s.scan(scan.only("columns")
                                        .get("columns")
                                        .texts()
                                        .toArray(String[]::new)));
        stress = root.get("model").update(stress, (s, model) -> s.model(new ModelKeys(places).model(model)));
        stress = root.get("shapley")
                .update(
                        stress,
                        (s, shapley) -> s.shapley(shapley.is("true") ? Shapley.of() : ModelKeys.shapley(shapley)));
        for (Node entry : root.get("gates").items()) {
            stress = entry.update(
                    stress,
                    (s, gate) -> s.gate(
                            gate.only("name", "require")
                                    .get("name")
                                    .or(gate.get("require").text())
                                    .text(),
                            gate.get("require").text()));
        }
        stress = root.get("slices")
                .update(stress, (s, slices) -> s.slices(slices.texts().toArray(String[]::new)));
        stress = root.get("breaking").update(stress, (s, breaking) -> s.breaking(breaking.flag()));
        stress = root.get("history").update(stress, (s, history) -> s.history(history(history, name, places)));
        Output output =
                root.get("output").present() || root.get("output").get("path").present()
                        ? spared.stream().reduce(output(root.get("output"), places), Output::sparing, (a, b) -> b)
                        : null;
        Map<String, Object> resolved = new LinkedHashMap<>();
        ((Map<?, ?>) requireNonNull(root.resolved())).forEach((key, value) -> resolved.put(String.valueOf(key), value));
        Stress unmoved = stress;
        return new Job(
                input,
                () -> {
                    List<String> warnings = new ArrayList<>();
                    Stress moved = unmoved.perturb(perturb.stream()
                            .map(entry -> PerturbationKeys.read(
                                    entry,
                                    (perturbation, toward) ->
                                            quantiles(perturbation, toward, root.get("input"), inputs, warnings::add)))
                            .toArray(Perturbation[]::new));
                    return warnings.stream().reduce(moved, Stress::warning, (a, b) -> b);
                },
                output == null ? null : output.job(resolved),
                Stream.of("output", "history")
                        .map(key -> root.get(key).get("path"))
                        .filter(Node::present)
                        .map(places::path)
                        .toList(),
                resolved);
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

    private static Stress theta(Stress stress, Node node) {
        if (!node.isObject()) {
            return stress.theta(node.numbers());
        }
        return stress.thetaGrid(
                node.only("from", "to", "count").get("from").or(-1).number(),
                node.get("to").or(1).number(),
                node.get("count").or(21).integer());
    }

    /** The other table is read as the input is: with its missing codes, its weights if it has them, and the perturbation's subgroup. */
    private static double[] quantiles(
            Perturbation perturbation, Node toward, Node input, InputKeys inputs, Consumer<String> warn) {
        Input other = inputs.input(toward);
        Roles roles = InputKeys.roles(input);
        for (Map.Entry<String, List<Double>> codes : roles.missing().entrySet()) {
            other = codes.getKey().equalsIgnoreCase(perturbation.column())
                    ? other.missing(perturbation.column(), Numbers.array(codes.getValue()))
                    : other;
        }
        if (roles.weight() != null && !toward.get("weight").present()) {
            if (Names.match(roles.weight(), other.columns()).isPresent()) {
                other = other.weight(roles.weight());
            } else {
                warn.accept(
                        "The table that " + perturbation.column() + " moves toward has no column " + roles.weight()
                                + ", so its rows count equally, while the input's are weighted. toward.weight can name its weights.");
            }
        }
        return perturbation
                .where()
                .map(other::where)
                .orElse(other)
                .quantiles(perturbation.column(), toward.get("levels").numbers());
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
