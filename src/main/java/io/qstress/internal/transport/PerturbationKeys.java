package io.qstress.internal.transport;

import io.qstress.api.Perturbation;
import io.qstress.api.Rule;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.api.Ties;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A perturbation as keys and values: one form for job files, {@code transport.json} and the ML stage. */
public final class PerturbationKeys {
    private static final String[] KINDS = {"to", "by", "times"};

    private PerturbationKeys() {}

    /** Reads one entry of {@code perturb}. Where {@code toward} gives no values, {@code quantiles} finds them. */
    public static Perturbation read(Node node, BiFunction<Perturbation, Node, double[]> quantiles) {
        node.only(
                "column", "where", "keep", "set", "shift", "dilate", "toward", "smoothing", "degree", "ties", "round");
        Perturbation result =
                node.check(() -> Perturbation.of(node.get("column").text()));
        result = node.get("where").update(result, (p, where) -> p.where(where.text()));
        result = node.get("keep").update(result, (p, keep) -> p.keep(keep.numbers()));
        for (Node rule : node.get("set").items()) {
            result = rule.update(result, (p, set) -> {
                Target.Kind kind = kind(set);
                return p.set(
                        set.get("level").number(),
                        new Target(kind, set.get(Names.of(kind)).number()));
            });
        }
        for (Node rule : node.get("shift").items()) {
            result = rule.update(result, (p, shift) -> {
                Target.Kind kind = kind(shift);
                double level = shift.get("level").number();
                double[] ends = shift.get(Names.of(kind)).pair("for theta = -1 and theta = 1");
                return p.shift(level, new Target(kind, ends[0]), new Target(kind, ends[1]));
            });
        }
        result = node.get("dilate").update(result, PerturbationKeys::dilate);
        result = node.get("toward").update(result, (p, toward) -> toward(p, toward, quantiles));
        result = node.get("degree")
                .update(result, (p, degree) -> degree.is("auto") ? p.autoDegree() : p.degree(degree.integer()));
        result = node.get("smoothing")
                .or(Names.of(result.smoothing()))
                .update(result, (p, smoothing) -> p.smoothing(smoothing.choice(Smoothing.class)));
        if (hasDegree(result) && !node.get("degree").present()) {
            node.get("degree").note(result.degree().orElseThrow());
        }
        return result.ties(node.get("ties").or("together").choice(Ties.class))
                .round(node.get("round").or(false).flag());
    }

    /** Reads a saved perturbation, which names no other table. */
    public static Perturbation read(Node node) {
        return read(node, (perturbation, toward) -> {
            throw toward.error("Cannot go on without values: give one for each level.");
        });
    }

    private static Target.Kind kind(Node rule) {
        return Target.Kind.valueOf(
                rule.only("level", "to", "by", "times").oneOf(KINDS).toUpperCase(Locale.ROOT));
    }

    private static Perturbation dilate(Perturbation perturbation, Node dilate) {
        double factor = dilate.only("factor", "domain").get("factor").number();
        if (!dilate.get("domain").present()) {
            return perturbation.dilate(factor);
        }
        double[] domain = dilate.get("domain").pair("the domain's ends");
        return perturbation.dilate(factor, domain[0], domain[1]);
    }

    private static Perturbation toward(
            Perturbation perturbation, Node toward, BiFunction<Perturbation, Node, double[]> quantiles) {
        toward.only("levels", "values", "path", "table", "format", "options", "where", "weight");
        double[] levels = toward.get("levels").numbers();
        double[] values = toward.oneOf("path", "table", "values").equals("values")
                ? toward.get("values").numbers()
                : quantiles.apply(perturbation, toward);
        if (levels.length == 0 || values.length != levels.length) {
            throw toward.get("levels")
                    .error(
                            "Cannot match the levels to their targets: list at least one level, and a value for each if you give values.");
        }
        Perturbation result = perturbation;
        for (int i = 0; i < levels.length; i++) {
            result = result.toward(levels[i], values[i]);
        }
        return result;
    }

    public static Map<String, @Nullable Object> write(Perturbation perturbation) {
        Map<String, @Nullable Object> form = Json.object("column", perturbation.column());
        perturbation.where().ifPresent(where -> form.put("where", where));
        Map<String, List<Object>> lists = new LinkedHashMap<>();
        Function<String, List<Object>> list = key -> lists.computeIfAbsent(key, unused -> new ArrayList<>());
        List<Rule.Toward> towards = new ArrayList<>();
        for (Rule rule : perturbation.rules()) {
            if (rule instanceof Rule.Keep keep) {
                list.apply("keep").add(keep.level());
            } else if (rule instanceof Rule.SetTo set) {
                list.apply("set")
                        .add(Json.object(
                                "level",
                                set.level(),
                                Names.of(set.target().kind()),
                                set.target().value()));
            } else if (rule instanceof Rule.Shift shift) {
                list.apply("shift")
                        .add(Json.object(
                                "level",
                                shift.level(),
                                Names.of(shift.atOne().kind()),
                                List.of(
                                        shift.atMinusOne().value(),
                                        shift.atOne().value())));
            } else if (rule instanceof Rule.Dilate dilate) {
                form.put(
                        "dilate",
                        dilate.domain().isEmpty()
                                ? Json.object("factor", dilate.factor())
                                : Json.object("factor", dilate.factor(), "domain", dilate.domain()));
            } else {
                towards.add((Rule.Toward) rule);
            }
        }
        form.putAll(lists);
        if (!towards.isEmpty()) {
            form.put(
                    "toward",
                    Json.object(
                            "levels",
                            towards.stream().map(Rule.Toward::level).toList(),
                            "values",
                            towards.stream().map(Rule.Toward::value).toList()));
        }
        form.put("smoothing", Names.of(perturbation.smoothing()));
        if (hasDegree(perturbation)) {
            form.put(
                    "degree",
                    perturbation.degree().isPresent()
                            ? (Object) perturbation.degree().getAsInt()
                            : "auto");
        }
        form.put("ties", Names.of(perturbation.ties()));
        form.put("round", perturbation.round());
        return form;
    }

    private static boolean hasDegree(Perturbation perturbation) {
        return perturbation.smoothing() == Smoothing.POLYNOMIAL || perturbation.smoothing() == Smoothing.C1;
    }
}
