package io.qstress.internal.shapley;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.api.Shapley;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Followers;
import io.qstress.internal.variant.Rewrite;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The Shapley effects of every variant of a table. */
public final class Effects {
    /** A difference counts when it exceeds this many of its standard errors. */
    private static final double NOISE = 2;

    private final List<String> names;
    private final Gains gains;
    private final String method;

    /** Every input that was asked about. Those that are not among the {@link #names} have no effect. */
    private final List<String> listed;

    /** What an estimator found, and its method as a phrase. */
    record Estimate(Gains gains, String method) {}

    private Effects(List<Field> players, List<Field> listed, Estimate estimate) {
        names = Lists.map(players, Field::name);
        this.listed = Lists.map(listed, Field::name);
        gains = estimate.gains();
        method = estimate.method();
    }

    /** The inputs whose effects are asked for. It refuses a request that the table cannot serve. */
    public static List<Field> players(
            Shapley request, Table table, BoundModel model, Followers followers, Consumer<String> warn) {
        List<Field> players = request.columns().isEmpty()
                ? sources(model.reads(), followers)
                : Lists.map(request.columns(), table::field);
        if (players.isEmpty()
                || players.size() > Game.MOST_PLAYERS
                || Set.copyOf(players).size() < players.size()) {
            throw new InvalidJobException("Cannot share the variance among " + players.size()
                    + " columns: list from 1 to " + Game.MOST_PLAYERS + " in shapley.columns, each once.");
        }
        if (request.method().orElse(null) == Shapley.Method.MONTECARLO && !hasLaws(table)) {
            throw new InvalidJobException(
                    "Cannot use shapley.method = montecarlo: it needs known laws, with no where, weight, missing codes or derive. Use neighbours.");
        }
        players.stream().filter(followers::has).forEach(field -> {
            throw new InvalidJobException(
                    "Cannot estimate the Shapley effect of " + field.name()
                            + ": it is derived from a column that moves. List the columns that it is made from in shapley.columns.");
        });
        players.stream()
                .filter(field -> field.stray() != null && field.stray().look() == Field.Look.NUMBERS)
                .forEach(field -> field.requireNumeric("measure distances in"));
        List<String> others = sources(model.adapter().uses(), followers).stream()
                .filter(field -> !players.contains(field))
                .map(Field::name)
                .toList();
        if (!others.isEmpty()) {
            warn.accept(
                    "The model also reads " + Names.list(others)
                            + ", which shapley.columns leaves out. What they explain is shared evenly among the listed columns.");
        }
        return players;
    }

    /** A derived column that follows a move gives way to those that it is made from. */
    private static List<Field> sources(List<Field> fields, Followers followers) {
        return Lists.filter(followers.withSources(fields), field -> !followers.has(field));
    }

    private static boolean hasLaws(Table table) {
        return table.sample() != null && table.derived().isEmpty();
    }

    public static Effects estimate(
            Shapley request,
            List<Field> listed,
            BoundModel model,
            Followers followers,
            Rewrite rewrite,
            long seed,
            Consumer<String> warn) {
        Table table = rewrite.table();
        // A model that uses no listed column is a stored score, and all those columns stand in for what made it.
        List<Field> used =
                Lists.filter(listed, followers.withSources(model.adapter().uses())::contains);
        List<Field> players = used.isEmpty() ? listed : used;
        Game game = Game.of(players.size(), request, seed);
        // A drawn row has no hash of its own, so a shock that goes by the hash needs the table's rows.
        boolean hashes = rewrite.fitted().stream()
                .flatMap(move -> move.perturbations().stream())
                .anyMatch(Rules::scatters);
        boolean laws = request.method().map(Shapley.Method.MONTECARLO::equals).orElse(hasLaws(table) && !hashes);
        if (laws && hashes) {
            throw new InvalidJobException(
                    "Cannot use shapley.method = montecarlo with share or noise, which go by each row's hash. Use neighbours.");
        }
        Estimate estimate = Stages.run(table.spark(), "Estimating Shapley effects", () -> {
            Optional<Estimate> drawn =
                    laws ? MonteCarlo.estimate(request, game, players, model, rewrite) : Optional.empty();
            if (laws && drawn.isEmpty()) {
                warn.accept(
                        "The model leaves too many draws unscored for Monte Carlo, so Shapley effects come from the neighbours among the scored rows.");
            }
            return drawn.orElseGet(() -> Neighbours.estimate(request, game, players, model, rewrite));
        });
        Effects effects = new Effects(players, listed, estimate);
        if (effects.gains.unscored > 0) {
            warn.accept("Shapley effects leave out " + Numbers.count(effects.gains.unscored)
                    + " sampled rows that the model could not score.");
        }
        int variants = rewrite.variants().size();
        long constant = IntStream.range(0, variants)
                .filter(v -> effects.values(v).isEmpty())
                .count();
        if (constant > 0) {
            String where = constant < variants ? " in " + constant + " of the table's " + variants + " versions" : "";
            warn.accept("The model's output is constant" + where
                    + ", so there is no variance to share and there are no Shapley effects"
                    + (constant < variants ? " there." : "."));
        }
        return effects;
    }

    public int variants() {
        return gains.variances.length;
    }

    /** How the effects were estimated, as a phrase. */
    public String method() {
        return method;
    }

    public Map<String, Double> values(int variant) {
        return each(variant, p -> share(variant, parts -> parts[p]));
    }

    public Map<String, Double> errors(int variant) {
        return each(variant, p -> error(variant, parts -> parts[p]));
    }

    public List<Results.Overtake> overtakes(int variant) {
        List<Results.Overtake> found = new ArrayList<>();
        for (int rose = 0; rose < names.size(); rose++) {
            for (int fell = 0; fell < names.size(); fell++) {
                if (leads(0, fell, rose) && leads(variant, rose, fell)) {
                    found.add(new Results.Overtake(names.get(rose), names.get(fell)));
                }
            }
        }
        return found;
    }

    private boolean leads(int variant, int first, int second) {
        ToDoubleFunction<double[]> lead = parts -> parts[first] - parts[second];
        return share(variant, lead) > NOISE * error(variant, lead) + 1e-9;
    }

    private Map<String, Double> each(int variant, IntToDoubleFunction figure) {
        Map<String, Double> figures = new LinkedHashMap<>();
        for (String name : variance(variant) > 0 ? listed : List.<String>of()) {
            figures.put(name, names.contains(name) ? figure.applyAsDouble(names.indexOf(name)) : 0);
        }
        return figures;
    }

    private double variance(int variant) {
        return Arrays.stream(gains.variances[variant]).sum();
    }

    private double share(int variant, ToDoubleFunction<double[]> part) {
        return Stream.of(gains.parts[variant]).mapToDouble(part).sum() / variance(variant);
    }

    /** The standard error of a ratio of sums over independent batches. */
    private double error(int variant, ToDoubleFunction<double[]> part) {
        double share = share(variant, part);
        double variance = variance(variant);
        double squares = Stream.of(gains.parts[variant])
                .mapToDouble(parts -> (part.applyAsDouble(parts)
                                - share * Arrays.stream(parts).sum())
                        / variance)
                .map(x -> x * x)
                .sum();
        return Math.sqrt(squares * Game.BATCHES / (Game.BATCHES - 1));
    }
}
