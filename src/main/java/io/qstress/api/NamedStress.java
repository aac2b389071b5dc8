package io.qstress.api;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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

    private List<Correlation> correlations = List.of();
    private @Nullable Mode mode;
    private @Nullable Worst worst;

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

    /** In place of {@link #perturb}, has its moves found by a search. */
    public NamedStress worst(Worst search) {
        return with(copy -> copy.worst = search);
    }

    /** The search that finds its moves, if any. */
    public Optional<Worst> worst() {
        return Optional.ofNullable(worst);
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

    /** Sets its own mode, in place of the run's. */
    public NamedStress mode(Mode how) {
        return with(copy -> copy.mode = how);
    }

    /** Its own mode, or empty where it takes the run's. */
    public Optional<Mode> mode() {
        return Optional.ofNullable(mode);
    }

    /** Adds pairs of columns whose dependence it stresses. */
    public NamedStress correlation(Correlation... more) {
        return with(copy -> copy.correlations =
                Stream.concat(correlations.stream(), Stream.of(more)).toList());
    }

    /** Those pairs. */
    public List<Correlation> correlations() {
        return correlations;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof NamedStress that && parts().equals(that.parts());
    }

    @Override
    public int hashCode() {
        return parts().hashCode();
    }

    private List<Object> parts() {
        return List.of(name, perturbations, thetas, correlations, mode(), worst());
    }

    private NamedStress with(Consumer<NamedStress> change) {
        NamedStress copy = new NamedStress(name);
        copy.perturbations = perturbations;
        copy.thetas = thetas;
        copy.correlations = correlations;
        copy.mode = mode;
        copy.worst = worst;
        change.accept(copy);
        return copy;
    }
}
