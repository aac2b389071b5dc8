package io.qstress.internal.job;

import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.NamedStress;
import io.qstress.api.Perturbation;
import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.input.Roles;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.PerturbationKeys;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;

/** The keys that say how the rows move. */
record MoveKeys(Node root, InputKeys inputs, Places places) {
    /** Reads them all, and gives the tables that {@code toward} names, which are not opened. */
    List<String> check(Stress stress) {
        List<String> paths = new ArrayList<>();
        read(stress, (perturbation, toward) -> {
            Optional.of(toward.get("path"))
                    .filter(Node::present)
                    .map(places::path)
                    .ifPresent(paths::add);
            inputs.input(toward);
            return toward.get("levels").numbers();
        });
        return paths;
    }

    /** Adds the moves to a stress test. This reads any table that {@code toward} names. */
    Stress read(Stress stress) {
        List<String> warnings = new ArrayList<>();
        Stress moved = read(
                stress,
                (perturbation, toward) -> other(perturbation, toward, warnings::add)
                        .quantiles(perturbation.column(), toward.get("levels").numbers()));
        return warnings.stream().reduce(moved, Stress::warning, (a, b) -> b);
    }

    private Stress read(Stress given, BiFunction<Perturbation, Node, double[]> toward) {
        Stress stress = root.get("theta")
                .update(given, (s, theta) -> s.theta(thetas(theta)))
                .perturb(perturbations(root, toward));
        for (Node entry : root.get("derive").items()) {
            Derivation derived = Derivation.read(entry);
            stress = stress.derive(derived.column(), derived.expression());
        }
        for (Node entry : root.get("stresses").items()) {
            stress = entry.update(
                    stress,
                    (s, named) -> s.stresses(named.only("name", "perturb", "theta")
                            .get("theta")
                            .update(NamedStress.of(named.get("name").text()), (own, theta) -> own.theta(thetas(theta)))
                            .perturb(perturbations(named, toward))));
        }
        return root.get("scan")
                .update(
                        stress,
                        (s, scan) -> scan.is("true")
                                ? s.scan()
                                : s.scan(scan.only("columns")
                                        .get("columns")
                                        .texts()
                                        .toArray(String[]::new)));
    }

    private static Perturbation[] perturbations(Node stress, BiFunction<Perturbation, Node, double[]> toward) {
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
