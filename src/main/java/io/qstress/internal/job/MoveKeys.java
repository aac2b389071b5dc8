package io.qstress.internal.job;

import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Mode;
import io.qstress.api.NamedStress;
import io.qstress.api.Perturbation;
import io.qstress.api.Worst;
import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.input.Roles;
import io.qstress.internal.keys.CorrelationKeys;
import io.qstress.internal.keys.PerturbationKeys;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The keys that say how the rows move. */
record MoveKeys(Node root, InputKeys inputs, Places places) {
    /** Reads all these keys, and gives the paths of the tables that {@code toward} names. It opens none of those. */
    List<String> check(Stress stress) {
        List<String> paths = new ArrayList<>();
        Consumer<Node> note = toward -> {
            if (toward.get("path").present()) {
                paths.add(places.path(toward.get("path")));
            }
            inputs.input(toward);
        };
        read(stress, new PerturbationKeys.OtherTable() {
            @Override
            public double[] quantiles(Perturbation perturbation, Node toward) {
                note.accept(toward);
                return toward.get("levels").numbers();
            }

            @Override
            public Map<String, Double> shares(Perturbation perturbation, Node toward) {
                note.accept(toward);
                toward.get("categories").texts();
                return Map.of();
            }
        });
        return paths;
    }

    /** Adds the moves to a stress test. This reads any table that {@code toward} names. */
    Stress read(Stress stress) {
        List<String> warnings = new ArrayList<>();
        Stress moved = read(stress, new PerturbationKeys.OtherTable() {
            @Override
            public double[] quantiles(Perturbation perturbation, Node toward) {
                return other(perturbation, toward, warnings::add)
                        .quantiles(perturbation.column(), toward.get("levels").numbers());
            }

            @Override
            public Map<String, Double> shares(Perturbation perturbation, Node toward) {
                return other(perturbation, toward, warnings::add)
                        .shares(
                                perturbation.column(),
                                toward.get("categories").texts().toArray(String[]::new));
            }
        });
        return warnings.stream().reduce(moved, Stress::warning, (a, b) -> b);
    }

    private Stress read(Stress given, PerturbationKeys.OtherTable toward) {
        Stress stress = root.get("theta")
                .update(given, (s, theta) -> s.theta(thetas(theta)))
                .perturb(perturbations(root, toward))
                .correlation(CorrelationKeys.read(root.get("correlation")));
        stress = root.get("worst").update(stress, (s, worst) -> s.worst(worst(worst)));
        stress = root.get("mode").update(stress, (s, mode) -> s.mode(mode.choice(Mode.class)));
        for (Node entry : root.get("derive").items()) {
            Derivation derived = Derivation.read(entry);
            stress = stress.derive(derived.column(), derived.expression());
        }
        for (Node entry : root.get("stresses").items()) {
            stress = entry.update(stress, (s, named) -> s.stresses(named(named, toward)));
        }
        return root.get("scan").update(stress, MoveKeys::scan);
    }

    private NamedStress named(Node entry, PerturbationKeys.OtherTable toward) {
        NamedStress stress = NamedStress.of(entry.only("name", "mode", "perturb", "worst", "correlation", "theta")
                .get("name")
                .text());
        stress = entry.get("theta").update(stress, (own, theta) -> own.theta(thetas(theta)));
        stress = entry.get("worst").update(stress, (own, worst) -> own.worst(worst(worst)));
        stress = entry.get("mode").update(stress, (own, mode) -> own.mode(mode.choice(Mode.class)));
        return stress.perturb(perturbations(entry, toward)).correlation(CorrelationKeys.read(entry.get("correlation")));
    }

    private Worst worst(Node node) {
        String way = node.only("raise", "lower", "columns", "budget", "until", "snap")
                .oneOf("raise", "lower");
        Worst worst = (way.equals("raise")
                        ? Worst.raise(node.get(way).text())
                        : Worst.lower(node.get(way).text()))
                .columns(node.get("columns").texts().toArray(String[]::new));
        worst = node.get("snap").update(worst, (w, snap) -> w.snap(snap.flag()));
        if (node.oneOf("budget", "until").equals("until")) {
            return worst.until(node.get("until").text());
        }
        return node.get("budget")
                .update(
                        worst,
                        (w, budget) -> budget.isObject()
                                ? w.budget(inputs.input(
                                        budget.only("path", "table", "format", "options", "types", "where", "weight")))
                                : w.budget(budget.number()));
    }

    private static Stress scan(Stress stress, Node scan) {
        if (scan.is("true")) {
            return stress.scan();
        }
        String[] columns = scan.only("columns", "all", "metric", "theta")
                .get("columns")
                .texts()
                .toArray(String[]::new);
        Stress scanning =
                scan.get("all").present() && scan.get("all").flag() ? stress.scanAll(columns) : stress.scan(columns);
        scanning = scan.get("metric").update(scanning, (s, metric) -> s.scanMetric(metric.text()));
        return scan.get("theta").update(scanning, (s, theta) -> s.scanTheta(thetas(theta)));
    }

    private static Perturbation[] perturbations(Node stress, PerturbationKeys.OtherTable toward) {
        return stress.get("perturb").items().stream()
                .map(entry -> PerturbationKeys.read(entry, toward))
                .toArray(Perturbation[]::new);
    }

    private static double[] thetas(Node node) {
        return !node.isObject()
                ? Thetas.of(node.numbers())
                : Thetas.grid(
                        node.only("from", "to", "count").get("from").or(-1).number(),
                        node.get("to").or(1).number(),
                        node.get("count").or(21).integer());
    }

    /** The other table is read as the input is: with its missing codes, its weights if it has them, and the perturbation's subgroup. */
    private Input other(Perturbation perturbation, Node toward, Consumer<String> warn) {
        Input other = inputs.input(toward);
        Roles roles = InputKeys.roles(root.get("input"));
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
        return perturbation.where().map(other::where).orElse(other);
    }
}
