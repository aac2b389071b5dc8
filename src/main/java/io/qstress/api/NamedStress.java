package io.qstress.api;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * One of several scenarios of a run. They share the run's summary and its scoring pass.
 *
 * <pre>{@code
 * NamedStress.of("severe").perturb(Perturbation.of("value").set(0.5, Target.times(0.7))).theta(1)
 * }</pre>
 */
public final class NamedStress {
    private static final int LONGEST_NAME = 60;

    private final String name;
    private List<Perturbation> perturbations = List.of();
    private List<Double> thetas = List.of();

    private NamedStress(String name) {
        this.name = name;
    }

    /** Starts a stress that moves nothing yet. Its name has at most 60 characters, and is also that of its rows' folder. */
    public static NamedStress of(String name) {
        Require.that(
                Require.text("name of a stress", name).length() <= LONGEST_NAME,
                "Cannot name a stress with %d characters: use at most %d.",
                name.length(),
                LONGEST_NAME);
        return new NamedStress(name);
    }

    /** What the results call it. */
    public String name() {
        return name;
    }

    /** Adds columns to move. They move together, each by its own rules. */
    public NamedStress perturb(Perturbation... more) {
        return with(copy -> copy.perturbations =
                Stream.concat(perturbations.stream(), Stream.of(more)).toList());
    }

    /** The columns that it moves. */
    public List<Perturbation> perturbations() {
        return perturbations;
    }

    /** Sets its own intensities, in place of the run's. */
    public NamedStress theta(double... values) {
        Require.that(values.length > 0, "Cannot run the stress %s at no theta: give at least one.", name);
        return with(copy -> copy.thetas = Arrays.stream(values).boxed().toList());
    }

    /** Its own intensities, or an empty list where it takes the run's. */
    public List<Double> thetas() {
        return thetas;
    }

    private NamedStress with(Consumer<NamedStress> change) {
        NamedStress copy = new NamedStress(name);
        copy.perturbations = perturbations;
        copy.thetas = thetas;
        change.accept(copy);
        return copy;
    }
}
