package io.qstress.internal.drift;

import io.qstress.internal.compare.ComparedColumn;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The worth of the sets that a game's Shapley values need.
 *
 * @param columns the players that get a contribution
 * @param passedOver the other players, where there are too many
 * @param missed the columns whose later distribution the game cannot give them
 */
record PlayedGame(
        List<ComparedColumn> columns,
        List<ComparedColumn> passedOver,
        List<ComparedColumn> missed,
        ColumnSets sets,
        List<DriftGame.Worth> worths) {
    static final int MOST_PLAYERS = 50;

    /** Weights rest on too few rows where they leave less than this share of the effective rows, or where they halve them to less than a handful. */
    private static final double FEW_SHARE = 0.1;

    private static final double HANDFUL = 30;

    /** A column is blamed for the loss of rows if its part in that is at least this share of the largest. */
    private static final double BLAMED = 0.5;

    static PlayedGame of(DriftGame game, List<TableMetric> metrics, long seed) {
        List<ComparedColumn> players = game.players();
        List<ComparedColumn> columns = players.size() <= MOST_PLAYERS ? players : strongest(game, metrics);
        ColumnSets sets = new ColumnSets(columns.size(), seed);
        return new PlayedGame(
                columns,
                Lists.filter(players, column -> !columns.contains(column)),
                game.missed(),
                sets,
                game.worths(columns, sets.sets()));
    }

    /** The players that do most alone, each by its largest share of what all do alone to a metric. They keep their order. */
    private static List<ComparedColumn> strongest(DriftGame game, List<TableMetric> metrics) {
        List<ComparedColumn> players = game.players();
        List<DriftGame.Worth> alone = game.worths(players, Lists.indexed(1 + players.size(), s -> {
            BitSet set = new BitSet();
            set.set(Math.max(0, s - 1), s);
            return set;
        }));
        double[] strengths = new double[players.size()];
        for (TableMetric metric : metrics) {
            double[] worths = values(alone, metric);
            double[] effects = Numbers.array(players.size(), c -> Math.abs(worths[1 + c] - worths[0]));
            double total = Arrays.stream(effects).filter(Double::isFinite).sum();
            Arrays.setAll(strengths, c -> effects[c] / total > strengths[c] ? effects[c] / total : strengths[c]);
        }
        // As floats, so that rounding in the sums does not decide between equals.
        return IntStream.range(0, players.size())
                .boxed()
                .sorted(Comparator.comparingDouble(c -> -(float) strengths[c]))
                .limit(MOST_PLAYERS)
                .sorted()
                .map(players::get)
                .toList();
    }

    private static double[] values(List<DriftGame.Worth> worths, TableMetric metric) {
        return Numbers.array(worths, worth -> worth.read().values().getOrDefault(metric.name(), Double.NaN));
    }

    ColumnSets.Parts parts(TableMetric metric) {
        return sets.shapley(values(worths, metric));
    }

    /** What all the columns together do to a metric. */
    double change(TableMetric metric) {
        double[] values = values(worths, metric);
        return values[sets.whole()] - values[0];
    }

    /** A bound on the error of the difference between any two sets' worth. */
    double bound(TableMetric metric) {
        return 2
                * worths.stream()
                        .mapToDouble(worth -> worth.read().errors().getOrDefault(metric.name(), 0.0))
                        .max()
                        .orElseThrow();
    }

    double effectiveRows() {
        return worths.get(sets.whole()).effectiveRows();
    }

    double effectiveRowsBefore() {
        return worths.get(0).effectiveRows();
    }

    /** The columns that make the parts unsure, for any reason. */
    List<String> unsure() {
        return Stream.of(thinning(), unmet(), Lists.map(missed, ComparedColumn::name))
                .flatMap(List::stream)
                .distinct()
                .toList();
    }

    /** The columns of the smallest set whose shares no weights meet, if there is one. */
    List<String> unmet() {
        List<BitSet> all = sets.sets();
        return IntStream.range(0, all.size())
                .filter(s -> !worths.get(s).met())
                .mapToObj(all::get)
                .min(Comparator.comparingInt(BitSet::cardinality))
                .map(set -> set.stream().mapToObj(c -> columns.get(c).name()).toList())
                .orElse(List.of());
    }

    /** Where the weights rest on few rows, the columns that do that, the worst first: by their Shapley values in the logarithm of the effective rows. */
    List<String> thinning() {
        if (!(effectiveRows() < FEW_SHARE * effectiveRowsBefore()
                || effectiveRows() < Math.min(HANDFUL, effectiveRowsBefore() / 2))) {
            return List.of();
        }
        double[] losses = sets.shapley(Numbers.array(worths, worth -> -Math.log(worth.effectiveRows())))
                .values();
        double largest = Arrays.stream(losses).max().orElseThrow();
        return IntStream.range(0, losses.length)
                .filter(c -> losses[c] >= BLAMED * largest)
                .boxed()
                .sorted(Comparator.comparingDouble(c -> -(float) losses[c]))
                .map(c -> columns.get(c).name())
                .toList();
    }
}
