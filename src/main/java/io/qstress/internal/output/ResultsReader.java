package io.qstress.internal.output;

import io.qstress.api.Gate;
import io.qstress.api.Results;
import io.qstress.internal.results.Reported;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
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

/** Reads {@code results.json} back, in every format that {@link ResultsForm} has written. */
public final class ResultsReader {
    private ResultsReader() {}

    /** Reads results, and refuses by the file's name whatever is not a whole file of a known format. */
    public static Results read(String file, Reader in) throws IOException {
        Node root = Stored.open(file, in, "results.json", "scenarios", ResultsForm.FORMAT);
        Map<String, String> notScanned = new LinkedHashMap<>();
        root.get("notScanned")
                .items()
                .forEach(item -> notScanned.put(
                        item.get("column").text(), item.get("reason").text()));
        return new Reported.All(
                root.get("rows").whole(),
                root.get("warnings").texts(),
                list(
                        root,
                        "columns",
                        c -> new Reported.Observed(
                                c.get("name").text(),
                                c.get("count").whole(),
                                c.get("missing").whole(),
                                number(c, "mean"),
                                number(c, "rankError"),
                                number(c, "smoothingW2"),
                                new TreeMap<>(numbers(c.get("w2ByDegree")).entrySet().stream()
                                        .collect(Collectors.toMap(
                                                e -> Integer.valueOf(e.getKey()), Map.Entry::getValue))))),
                root.get("model").present() ? model(root.get("model")) : null,
                outcome(root.get("baseline")),
                list(root, "scenarios", ResultsReader::scenario),
                list(
                        root,
                        "gates",
                        g -> new Reported.Verdict(
                                new Gate(g.get("name").text(), g.get("require").text()),
                                list(g, "failures", ResultsReader::failure),
                                optionalFailure(g.get("breaks").get("below")),
                                optionalFailure(g.get("breaks").get("above")),
                                Numbers.list(g.get("searched").numbers()))),
                list(
                        root,
                        "scan",
                        s -> new Reported.Scanned(
                                s.get("column").text(),
                                s.get("metric").text(),
                                number(s, "effect"),
                                list(s, "scenarios", ResultsReader::scenario))),
                notScanned);
    }

    private static Reported.Audited model(Node node) {
        Node r = node.get("reconciled");
        return new Reported.Audited(
                node.get("kind").text(),
                node.get("sha256").text(),
                node.get("features").texts(),
                node.get("score").text(),
                r.present()
                        ? new Reported.Reconciled(
                                r.get("column").text(),
                                number(r, "within"),
                                r.get("rows").whole(),
                                r.get("skipped").whole(),
                                number(r, "largestDifference"))
                        : null);
    }

    private static Results.Scenario scenario(Node node) {
        return new Reported.Scenario(
                number(node, "theta"),
                number(node, "w2"),
                list(
                        node,
                        "columns",
                        c -> new Reported.Moved(
                                c.get("name").text(),
                                c.get("degree").or(0).integer(),
                                number(c, "w2"),
                                number(c, "w2LowerBound"),
                                number(c, "rmsMove"),
                                number(c, "mean"),
                                list(
                                        c,
                                        "constraints",
                                        k -> new Reported.Constraint(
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
        return new Reported.Outcome(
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
                        s -> new Reported.Slice(
                                s.get("column").text(),
                                optionalText(s.get("value")),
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
        return new Reported.Failure(
                number(node, "theta"),
                number(node, "w2"),
                optionalText(node.get("scanned")),
                numbers(node.get("values")),
                targets);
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

    private static @Nullable String optionalText(Node node) {
        return node.present() ? node.text() : null;
    }

    private static double number(Node node, String key) {
        return node.get(key).present() ? node.get(key).number() : Double.NaN;
    }

    private static <T> List<T> list(Node node, String key, Function<Node, T> item) {
        return node.get(key).items().stream().map(item).toList();
    }
}
