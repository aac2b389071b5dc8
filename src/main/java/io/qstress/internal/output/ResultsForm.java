package io.qstress.internal.output;

import io.qstress.api.Gate;
import io.qstress.api.Results;
import io.qstress.internal.report.Provenance;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Secrets;
import io.qstress.internal.text.Stored;
import java.io.IOException;
import java.io.Reader;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** {@code results.json}, both ways. docs/outputs.md describes the format. */
public final class ResultsForm {
    private static final int FORMAT = 1;
    private static final String RATES = "classRates";

    private ResultsForm() {}

    static Map<String, @Nullable Object> write(Results results, Provenance provenance) {
        return Json.object(
                "format",
                FORMAT,
                "rows",
                results.rows(),
                "passed",
                results.passed(),
                "warnings",
                results.warnings(),
                "columns",
                results.columns().stream()
                        .map(c -> Json.object(
                                "name",
                                c.name(),
                                "count",
                                c.count(),
                                "missing",
                                c.missing(),
                                "mean",
                                c.mean(),
                                "rankError",
                                c.rankError(),
                                "smoothingW2",
                                c.smoothingW2(),
                                "w2ByDegree",
                                c.w2ByDegree()))
                        .toList(),
                "baseline",
                write(results.baseline()),
                "scenarios",
                results.scenarios().stream().map(ResultsForm::write).toList(),
                "gates",
                results.gates().stream().map(ResultsForm::write).toList(),
                "scan",
                results.scan().stream()
                        .map(s -> Json.object(
                                "column",
                                s.column(),
                                "metric",
                                s.metric(),
                                "effect",
                                s.effect(),
                                "scenarios",
                                s.scenarios().stream().map(ResultsForm::write).toList()))
                        .toList(),
                "notScanned",
                results.notScanned().entrySet().stream()
                        .map(entry -> Json.object("column", entry.getKey(), "reason", entry.getValue()))
                        .toList(),
                "versions",
                provenance.versions(),
                "seed",
                provenance.seed(),
                "job",
                provenance.job());
    }

    private static Object write(Results.Scenario scenario) {
        Map<String, @Nullable Object> form = Json.object(
                "theta",
                scenario.theta(),
                "w2",
                scenario.w2(),
                "columns",
                scenario.columns().stream()
                        .map(c -> Json.object(
                                "name",
                                c.name(),
                                "degree",
                                c.degree() == 0 ? null : c.degree(),
                                "w2",
                                c.w2(),
                                "w2LowerBound",
                                c.w2LowerBound(),
                                "rmsMove",
                                c.rmsMove(),
                                "mean",
                                c.mean(),
                                "constraints",
                                c.constraints().stream()
                                        .map(k -> Json.object(
                                                "level",
                                                k.level(),
                                                "observed",
                                                k.observed(),
                                                "target",
                                                k.target(),
                                                "achieved",
                                                k.achieved(),
                                                "mass",
                                                k.mass()))
                                        .toList(),
                                "curve",
                                c.curve()))
                        .toList());
        form.putAll(write(scenario.outcome()));
        return form;
    }

    private static Map<String, @Nullable Object> write(Results.Outcome outcome) {
        Map<String, Object> intervals = new LinkedHashMap<>();
        outcome.intervals().forEach((name, interval) -> intervals.put(name, List.of(interval.low(), interval.high())));
        return Json.object(
                "metrics",
                nest(outcome.metrics()),
                "errors",
                outcome.errors(),
                "intervals",
                intervals,
                "shapley",
                outcome.shapley(),
                "shapleyErrors",
                outcome.shapleyErrors(),
                "overtakes",
                outcome.overtakes().stream()
                        .map(o -> Json.object("rose", o.rose(), "fell", o.fell()))
                        .toList(),
                "slices",
                outcome.slices().stream()
                        .map(s -> Json.object(
                                "column",
                                s.column(),
                                "value",
                                s.value(),
                                "pooled",
                                s.pooled(),
                                "rows",
                                s.rows(),
                                "metrics",
                                nest(s.metrics()),
                                "errors",
                                s.errors()))
                        .toList());
    }

    private static Object nest(Map<String, Double> metrics) {
        Map<String, Object> nested = new LinkedHashMap<>();
        Map<String, Double> rates = new LinkedHashMap<>();
        metrics.forEach((name, value) -> {
            boolean rate = name.startsWith(RATES + ".");
            nested.put(rate ? RATES : name, rate ? rates : value);
            if (rate) {
                rates.put(name.substring(RATES.length() + 1), value);
            }
        });
        return nested;
    }

    private static Object write(Results.Verdict verdict) {
        Results.Failure below = verdict.below();
        Results.Failure above = verdict.above();
        return Json.object(
                "name",
                verdict.gate().name(),
                "require",
                Secrets.redact(verdict.gate().require()),
                "passed",
                verdict.passed(),
                "failedAt",
                verdict.failures().stream()
                        .map(Results.Failure::theta)
                        .distinct()
                        .toList(),
                "breaksAt",
                Json.object(
                        "below", below == null ? null : below.theta(), "above", above == null ? null : above.theta()),
                "failures",
                verdict.failures().stream().map(ResultsForm::write).toList(),
                "breaks",
                Json.object(
                        "below", below == null ? null : write(below), "above", above == null ? null : write(above)));
    }

    private static Object write(Results.Failure failure) {
        return Json.object(
                "theta",
                failure.theta(),
                "w2",
                failure.w2(),
                "values",
                failure.values(),
                "targets",
                failure.targets().entrySet().stream()
                        .flatMap(column -> column.getValue().entrySet().stream()
                                .map(k -> Json.object(
                                        "column", column.getKey(), "level", k.getKey(), "target", k.getValue())))
                        .toList());
    }

    /** Reads results, and refuses by the file's name whatever is not a whole file of a known format. */
    public static Results read(String file, Reader in) throws IOException {
        Node root = Stored.open(file, in, "results.json", "scenarios", FORMAT);
        Map<String, String> notScanned = new LinkedHashMap<>();
        root.get("notScanned")
                .items()
                .forEach(item -> notScanned.put(
                        item.get("column").text(), item.get("reason").text()));
        return new Results(
                root.get("rows").whole(),
                root.get("warnings").texts(),
                list(
                        root,
                        "columns",
                        c -> new Results.Observed(
                                c.get("name").text(),
                                c.get("count").whole(),
                                c.get("missing").whole(),
                                number(c, "mean"),
                                number(c, "rankError"),
                                number(c, "smoothingW2"),
                                new TreeMap<>(numbers(c.get("w2ByDegree")).entrySet().stream()
                                        .collect(Collectors.toMap(
                                                e -> Integer.valueOf(e.getKey()), Map.Entry::getValue))))),
                outcome(root.get("baseline")),
                list(root, "scenarios", ResultsForm::scenario),
                list(
                        root,
                        "gates",
                        g -> new Results.Verdict(
                                new Gate(g.get("name").text(), g.get("require").text()),
                                list(g, "failures", ResultsForm::failure),
                                optionalFailure(g.get("breaks").get("below")),
                                optionalFailure(g.get("breaks").get("above")))),
                list(
                        root,
                        "scan",
                        s -> new Results.Scanned(
                                s.get("column").text(),
                                s.get("metric").text(),
                                number(s, "effect"),
                                list(s, "scenarios", ResultsForm::scenario))),
                notScanned);
    }

    private static Results.Scenario scenario(Node node) {
        return new Results.Scenario(
                number(node, "theta"),
                number(node, "w2"),
                list(
                        node,
                        "columns",
                        c -> new Results.Moved(
                                c.get("name").text(),
                                c.get("degree").or(0).integer(),
                                number(c, "w2"),
                                number(c, "w2LowerBound"),
                                number(c, "rmsMove"),
                                number(c, "mean"),
                                list(
                                        c,
                                        "constraints",
                                        k -> new Results.Constraint(
                                                number(k, "level"),
                                                quantile(k.get("observed"), number(k, "level")),
                                                number(k, "target"),
                                                number(k, "achieved"),
                                                number(k, "mass"))),
                                IntStream.range(0, c.get("curve").items().size())
                                        .mapToObj(i ->
                                                quantile(c.get("curve").items().get(i), i))
                                        .toList())),
                outcome(node));
    }

    /** Null stands for the open end of an unbounded law. */
    private static double quantile(Node node, double level) {
        return node.present() ? node.number() : level == 0 ? Double.NEGATIVE_INFINITY : Double.POSITIVE_INFINITY;
    }

    private static Results.Outcome outcome(Node node) {
        Map<String, Results.Interval> intervals = new LinkedHashMap<>();
        for (String name : node.get("intervals").keys()) {
            double[] ends = node.get("intervals").get(name).items().stream()
                    .mapToDouble(end -> end.present() ? end.number() : Double.NaN)
                    .toArray();
            intervals.put(name, new Results.Interval(ends[0], ends[1]));
        }
        return new Results.Outcome(
                numbers(node.get("metrics")),
                numbers(node.get("errors")),
                intervals,
                numbers(node.get("shapley")),
                numbers(node.get("shapleyErrors")),
                list(
                        node,
                        "overtakes",
                        o -> new Results.Overtake(
                                o.get("rose").text(), o.get("fell").text())),
                list(
                        node,
                        "slices",
                        s -> new Results.Slice(
                                s.get("column").text(),
                                s.get("value").present() ? s.get("value").text() : null,
                                s.get("pooled").flag(),
                                s.get("rows").whole(),
                                numbers(s.get("metrics")),
                                numbers(s.get("errors")))));
    }

    private static Results.@Nullable Failure optionalFailure(Node node) {
        return node.present() ? failure(node) : null;
    }

    private static Results.Failure failure(Node node) {
        Map<String, Map<Double, Double>> targets = new LinkedHashMap<>();
        node.get("targets")
                .items()
                .forEach(k -> targets.computeIfAbsent(k.get("column").text(), unused -> new TreeMap<>())
                        .put(number(k, "level"), number(k, "target")));
        return new Results.Failure(number(node, "theta"), number(node, "w2"), numbers(node.get("values")), targets);
    }

    private static Map<String, Double> numbers(Node node) {
        Map<String, Double> numbers = new LinkedHashMap<>();
        for (String key : node.keys()) {
            if (node.get(key).isObject()) {
                numbers(node.get(key)).forEach((name, value) -> numbers.put(key + "." + name, value));
            } else {
                numbers.put(key, number(node, key));
            }
        }
        return numbers;
    }

    private static double number(Node node, String key) {
        return node.get(key).present() ? node.get(key).number() : Double.NaN;
    }

    private static <T> List<T> list(Node node, String key, Function<Node, T> item) {
        return node.get(key).items().stream().map(item).toList();
    }
}
