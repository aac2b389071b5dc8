package io.qstress.internal.keys;

import io.qstress.api.Perturbation;
import io.qstress.api.Rule;
import io.qstress.api.Smoothing;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.api.Ties;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A perturbation as keys and values: one form for job files, {@code transport.json} and the ML stage. */
public final class PerturbationKeys {
    private static final String[] KEYS = Lists.words("""
            column where times by noise within share keep set shift dilate toward smoothing degree ties round snap""").toArray(String[]::new);
    private static final String[] KINDS = {"to", "by", "times"};

    private static final String[] RULE_KEYS = {"level", "statistic", "category", "to", "by", "times"};

    /** Finds the targets of a {@code toward} that names another table. */
    public interface OtherTable {
        /** The quantiles at its levels. */
        double[] quantiles(Perturbation perturbation, Node toward);

        /** The shares of its categories or, where it lists none, of all. */
        Map<String, Double> shares(Perturbation perturbation, Node toward);
    }

    private PerturbationKeys() {}

    /** Reads one entry of {@code perturb}. */
    public static Perturbation read(Node node, @Nullable OtherTable other) {
        node.only(KEYS);
        Perturbation result =
                node.check(() -> Perturbation.of(node.get("column").text()));
        result = node.get("where").update(result, (p, where) -> p.where(where.text()));
        result = ShockKeys.read(node, result);
        result = node.get("snap").update(result, (p, snap) -> p.snap(snap.flag()));
        result = node.get("keep").update(result, (p, keep) -> p.keep(keep.numbers()));
        for (Node rule : node.get("set").items()) {
            result = rule.update(result, (p, set) -> {
                Target.Kind kind = kind(set.only(RULE_KEYS));
                Target target = new Target(kind, set.get(Names.of(kind)).number());
                return statistic(set)
                        .map(own -> p.set(own, target))
                        .orElseGet(() -> p.set(set.get("level").number(), target));
            });
        }
        for (Node rule : node.get("shift").items()) {
            result = rule.update(result, (p, shift) -> {
                List<Target> ends = ends(shift.only(RULE_KEYS));
                return statistic(shift)
                        .map(own -> p.shift(own, ends.get(0), ends.get(1)))
                        .orElseGet(() -> p.shift(shift.get("level").number(), ends.get(0), ends.get(1)));
            });
        }
        result = node.get("dilate").update(result, PerturbationKeys::dilate);
        result = node.get("toward").update(result, (p, toward) -> toward(p, toward, other));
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
        return read(node, null);
    }

    private static Target.Kind kind(Node rule) {
        return Target.Kind.valueOf(rule.oneOf(KINDS).toUpperCase(Locale.ROOT));
    }

    /** A rule's targets at θ = -1 and θ = 1. */
    static List<Target> ends(Node rule) {
        Target.Kind kind = kind(rule);
        return Arrays.stream(rule.get(Names.of(kind))
                        .pair("for theta = -1 and theta = 1. One target goes in set, not in shift"))
                .mapToObj(end -> new Target(kind, end))
                .toList();
    }

    static Map<String, @Nullable Object> withEnds(Map<String, @Nullable Object> rule, Target atMinusOne, Target atOne) {
        rule.put(Names.of(atOne.kind()), List.of(atMinusOne.value(), atOne.value()));
        return rule;
    }

    /** What a rule aims at, unless that is a quantile. */
    private static Optional<Statistic> statistic(Node rule) {
        Node level = rule.get("level");
        Node category = rule.get("category");
        if (!rule.get("statistic").present() && !category.present()) {
            return Optional.empty();
        }
        Map<String, Statistic.Kind> kinds = new LinkedHashMap<>();
        Stream.of(Statistic.Kind.values()).forEach(own -> kinds.put(key(own), own));
        Statistic.Kind kind = rule.get("statistic").present()
                ? Objects.requireNonNull(kinds.get(rule.get("statistic").choice(List.copyOf(kinds.keySet()))))
                : Statistic.Kind.SHARE;
        return Optional.of(new Statistic(
                kind,
                level.present() || kind == Statistic.Kind.TAIL_MEAN ? level.number() : Double.NaN,
                category.present() ? category.text() : null));
    }

    private static String key(Statistic.Kind kind) {
        return switch (kind) {
            case TAIL_MEAN -> "tailMean";
            case MISSING_RATE -> "missingRate";
            default -> Names.of(kind);
        };
    }

    private static Map<String, @Nullable Object> keys(Statistic statistic) {
        return statistic.category() != null
                ? Json.object("category", statistic.category())
                : Double.isNaN(statistic.level())
                        ? Json.object("statistic", key(statistic.kind()))
                        : Json.object("statistic", key(statistic.kind()), "level", statistic.level());
    }

    private static Perturbation dilate(Perturbation perturbation, Node dilate) {
        double factor = dilate.only("factor", "domain").get("factor").number();
        if (!dilate.get("domain").present()) {
            return perturbation.dilate(factor);
        }
        double[] domain = dilate.get("domain").pair("the domain's ends");
        return perturbation.dilate(factor, domain[0], domain[1]);
    }

    private static Perturbation toward(Perturbation perturbation, Node toward, @Nullable OtherTable other) {
        toward.only("levels", "categories", "values", "path", "table", "format", "options", "where", "weight");
        OtherTable table = toward.oneOf("path", "table", "values").equals("values") ? null : other;
        if (!toward.get("levels").present() && (toward.get("categories").present() || table != null)) {
            Perturbation result = perturbation;
            for (Map.Entry<String, Double> share :
                    (table == null ? shares(toward) : table.shares(perturbation, toward)).entrySet()) {
                result = result.toward(share.getKey(), share.getValue());
            }
            return result;
        } else if (toward.get("categories").present()) {
            throw toward.error("Cannot go on with levels and categories: give one of the two.");
        }
        double[] levels = toward.get("levels").numbers();
        double[] values = table == null ? toward.get("values").numbers() : table.quantiles(perturbation, toward);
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

    private static Map<String, Double> shares(Node toward) {
        List<String> categories = toward.get("categories").texts();
        double[] values = toward.get("values").numbers();
        Map<String, Double> shares = new LinkedHashMap<>();
        IntStream.range(0, Math.min(values.length, categories.size()))
                .forEach(c -> shares.put(categories.get(c), values[c]));
        if (shares.size() != values.length || shares.size() != categories.size()) {
            throw toward.get("categories")
                    .error("Cannot match the categories to their shares: list each once, with a value for each.");
        }
        return shares;
    }

    public static Map<String, @Nullable Object> write(Perturbation perturbation) {
        Map<String, @Nullable Object> form = Json.object("column", perturbation.column());
        perturbation.where().ifPresent(where -> form.put("where", where));
        Map<String, List<Object>> lists = new LinkedHashMap<>();
        Function<String, List<Object>> list = key -> lists.computeIfAbsent(key, unused -> new ArrayList<>());
        List<Rule.Toward> towards = new ArrayList<>();
        Map<String, Double> shares = new LinkedHashMap<>();
        for (Rule rule : perturbation.rules()) {
            if (rule instanceof Rule.Keep keep) {
                list.apply("keep").add(keep.level());
            } else if (rule instanceof Rule.SetTo set) {
                Target target = set.target();
                list.apply("set").add(Json.object("level", set.level(), Names.of(target.kind()), target.value()));
            } else if (rule instanceof Rule.Shift shift) {
                list.apply("shift")
                        .add(withEnds(Json.object("level", shift.level()), shift.atMinusOne(), shift.atOne()));
            } else if (rule instanceof Rule.ShiftStatistic shift) {
                list.apply("shift").add(withEnds(keys(shift.statistic()), shift.atMinusOne(), shift.atOne()));
            } else if (rule instanceof Rule.SetStatistic set) {
                Map<String, @Nullable Object> keys = keys(set.statistic());
                keys.put(Names.of(set.target().kind()), set.target().value());
                list.apply("set").add(keys);
            } else if (rule instanceof Rule.TowardShare toward) {
                shares.put(toward.category(), toward.share());
            } else if (rule instanceof Rule.Dilate dilate) {
                form.put(
                        "dilate",
                        dilate.domain().isEmpty()
                                ? Json.object("factor", dilate.factor())
                                : Json.object("factor", dilate.factor(), "domain", dilate.domain()));
            } else if (rule instanceof Rule.Shock shock) {
                ShockKeys.write(shock, form);
            } else {
                towards.add((Rule.Toward) rule);
            }
        }
        ShockKeys.writeLimits(perturbation, form);
        form.putAll(lists);
        if (!shares.isEmpty()) {
            form.put(
                    "toward",
                    Json.object("categories", List.copyOf(shares.keySet()), "values", List.copyOf(shares.values())));
        }
        if (!towards.isEmpty()) {
            List<Double> levels = Lists.map(towards, Rule.Toward::level);
            form.put("toward", Json.object("levels", levels, "values", Lists.map(towards, Rule.Toward::value)));
        }
        form.put("smoothing", Names.of(perturbation.smoothing()));
        if (hasDegree(perturbation)) {
            OptionalInt degree = perturbation.degree();
            form.put("degree", degree.isPresent() ? (Object) degree.getAsInt() : "auto");
        }
        form.put("ties", Names.of(perturbation.ties()));
        form.put("round", perturbation.round());
        if (perturbation.snap()) {
            form.put("snap", true);
        }
        return form;
    }

    private static boolean hasDegree(Perturbation perturbation) {
        return perturbation.smoothing() == Smoothing.POLYNOMIAL || perturbation.smoothing() == Smoothing.C1;
    }
}
