package io.qstress.internal.analysis;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.api.Perturbation;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.move.Categories;
import io.qstress.internal.move.ColumnSummaries;
import io.qstress.internal.move.Move;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.stress.MoveBinder;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The moves that a job lists, unlike those that a scan designs. The moves of one stress are made together, at each of its θ. */
public record Sweep(Table table, List<BoundStress> stresses) implements Design {
    public static final int MOST_STRESSES = 20;

    public static Sweep of(Table table, List<StressRequest> asked, Consumer<String> warn) {
        List<String> names = asked.stream()
                .flatMap(stress -> Stream.ofNullable(stress.name()))
                .toList();
        Stream<String> inAnyCase = names.stream().map(name -> name.toLowerCase(Locale.ROOT));
        if (names.size() > MOST_STRESSES || inAnyCase.distinct().count() < names.size()) {
            throw new InvalidJobException("Cannot run the stresses " + Names.list(names) + ": give at most "
                    + MOST_STRESSES + ", each with a name of its own.");
        }
        int columns =
                asked.stream().mapToInt(stress -> stress.perturbations().size()).sum();
        if (columns > SolvedStresses.MOST_COLUMNS) {
            throw wrongCount(columns);
        }
        Set<Field> categorical = new LinkedHashSet<>();
        for (StressRequest stress : asked) {
            categorical.addAll(BoundStress.within(
                    stress.name(), () -> MoveBinder.categorical(table, stress.perturbations().stream())));
        }
        Categories categories = Categories.find(table, List.copyOf(categorical));
        List<BoundStress> stresses = new ArrayList<>();
        int mostThetas = 0;
        for (StressRequest stress : asked) {
            Consumer<String> own = BoundStress.about(stress.name(), warn);
            BoundStress bound =
                    BoundStress.within(stress.name(), () -> bind(new MoveBinder(table, categories, own), stress));
            stresses.add(bound);
            mostThetas = Math.max(mostThetas, bound.possibleThetas().length);
        }
        SolvedStresses.checkSize(Lists.flatMap(stresses, stress -> stress.moves()), mostThetas);
        return new Sweep(table, List.copyOf(stresses));
    }

    private static BoundStress bind(MoveBinder moves, StressRequest stress) {
        if (stress.worst() != null
                && !(stress.perturbations().isEmpty() && stress.correlations().isEmpty())) {
            throw new InvalidJobException(
                    "Cannot use worst with " + (stress.perturbations().isEmpty() ? "correlation" : "perturb")
                            + ": the search finds its own moves. Make them two named stresses.");
        } else if (stress.worst() != null) {
            return new BoundStress(stress.name(), List.of(), stress.thetas());
        } else if (!stress.correlations().isEmpty() && stress.mode() != Mode.REWEIGHT) {
            throw new InvalidJobException(
                    "Cannot stress a correlation with a move, which keeps the rows' order in each column. Set mode = reweight.");
        } else if (stress.perturbations().isEmpty() && stress.correlations().isEmpty()) {
            throw wrongCount(0);
        }
        Set<Field> seen = new HashSet<>();
        for (Perturbation perturbation : stress.perturbations()) {
            Field field = moves.table().field(perturbation.column());
            if (!seen.add(field)) {
                throw new InvalidJobException(
                        "Cannot perturb " + field.name() + " twice: put all its rules in one entry.");
            }
        }
        List<Move> bound = stress.mode() == Mode.REWEIGHT
                ? List.of(moves.reweighting(stress.perturbations(), stress.correlations()))
                : Lists.flatMap(stress.perturbations(), own -> moves.moving(own));
        return new BoundStress(stress.name(), bound, stress.thetas());
    }

    private static InvalidJobException wrongCount(int columns) {
        return new InvalidJobException("Cannot perturb " + columns + " columns: give perturb from 1 to "
                + SolvedStresses.MOST_COLUMNS + " of them"
                + (columns == 0
                        ? ". Only a job with a model, and no named stress, can do without."
                        : ", or ask for a scan or the worst stress."));
    }

    @Override
    public int mostVariants() {
        return stresses.stream()
                .mapToInt(stress -> stress.possibleThetas().length)
                .sum();
    }

    @Override
    public Design with(BoundStress found) {
        return new Sweep(
                table, Lists.map(stresses, stress -> Objects.equals(stress.name(), found.name()) ? found : stress));
    }

    /** The summaries that the stresses ask for, in order. One set of scans makes all those that no search has made. */
    private Summaries.Found summarize(Consumer<String> warn) {
        List<Summaries.Request> requests = Lists.flatMap(
                Lists.filter(stresses, stress -> stress.summarized() == null),
                stress -> BoundStress.within(stress.name(), stress::requests));
        Summaries.Found fresh = requests.isEmpty()
                ? requireNonNull(stresses.get(0).summarized())
                : ColumnSummaries.of(table, requests, warn);
        Iterator<Summary> next = fresh.columns().iterator();
        return new Summaries.Found(
                fresh.rows(),
                Lists.flatMap(
                        stresses,
                        stress -> stress.summarized() != null
                                ? stress.summarized().columns()
                                : Lists.map(stress.requests(), unused -> next.next())));
    }

    @Override
    public SolvedStresses fit(long seed, Consumer<String> warn) {
        SolvedStresses fit = SolvedStresses.solve(table, stresses, summarize(warn), seed);
        Arrays.stream(Lists.indexes(stresses.size(), s -> stresses.get(s).summarized() == null))
                .mapToObj(fit.stresses()::get)
                .filter(stress -> stress.thetas().length > 1 && !stress.dependsOnTheta())
                .forEach(stress -> warn.accept(BoundStress.about(
                        stress.name(),
                        "No target depends on theta, so every theta gives the same rows, 0 among them. A rule in set is always met in full."
                                + " Use shift for a move that grows with theta, or leave theta out.")));
        return fit;
    }
}
