package io.qstress.internal.drift;

import static java.util.Objects.requireNonNull;

import io.qstress.api.DriftResults;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.api.Results;
import io.qstress.internal.compare.ComparedColumn;
import io.qstress.internal.compare.Comparison;
import io.qstress.internal.compare.LaterTable;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.results.DriftRecords;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.scoring.KeptScores;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Widening;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Explains each metric's change between the input and the later table. Scores may stay on the executors until this is closed. */
public final class DriftAnalysis implements AutoCloseable {
    /** Two tables whose weights differ by less than this share are of one size, as far as a total is concerned. */
    private static final double SAME_SIZE = 1e-3;

    private final CheckedDrift drift;
    private final Comparison comparison;
    private final @Nullable WeightGame byWeights;

    /** It runs no Spark job. */
    public DriftAnalysis(CheckedDrift drift, Comparison comparison) {
        this.drift = drift;
        this.comparison = comparison;
        List<TableMetric> metrics = drift.explainedBy(Mode.REWEIGHT);
        byWeights = metrics.isEmpty()
                ? null
                : new WeightGame(
                        drift.job(),
                        metrics,
                        comparison,
                        !drift.request().asked().columns().isEmpty());
    }

    /** The input's scores, where they are kept. A pass that measures the baseline alone should read them, so that each row is scored once. */
    public Optional<KeptScores> keptScores() {
        return Optional.ofNullable(byWeights)
                .filter(unused -> drift.job().widened().isEmpty())
                .map(WeightGame::scores);
    }

    /** Scores the later table, and finds the worth of the sets of columns. {@code earlier} has each model's sums of the input. */
    public DriftRecords.Explained explain(Results.Outcome baseline, List<Measurement> earlier, Consumer<String> warn) {
        LaterFigures.Found later =
                new LaterFigures(drift, comparison.later(), earlier, LaterTable.about(warn)).measure();
        Map<Mode, PlayedGame> games = new EnumMap<>(Mode.class);
        List<TableMetric> moved = drift.explainedBy(Mode.MOVE);
        if (!moved.isEmpty()) {
            games.put(
                    Mode.MOVE,
                    PlayedGame.of(
                            new MoveGame(drift.job(), moved, new LaterMoves(comparison, !later.refusesGaps(), warn)),
                            moved,
                            drift.job().seed()));
        }
        if (byWeights != null) {
            games.put(
                    Mode.REWEIGHT,
                    PlayedGame.of(
                            byWeights,
                            drift.explainedBy(Mode.REWEIGHT),
                            drift.job().seed()));
        }
        games.forEach(
                (mode, game) -> caution(game, Names.list(Lists.map(drift.explainedBy(mode), TableMetric::name)), warn));
        Map<String, DriftResults.Change> changes = new LinkedHashMap<>();
        for (TableMetric metric : drift.explained()) {
            DriftResults.Change change =
                    change(metric, requireNonNull(games.get(drift.mode(metric))), baseline, later.read());
            caution(metric, change, warn);
            changes.put(metric.name(), change);
        }
        Map<String, String> leftOut = new LinkedHashMap<>(drift.columns().leftOut());
        leftOut.putAll(comparison.leftOut());
        return new DriftRecords.Explained(
                comparison.later().rows(),
                Lists.map(comparison.columns(), ComparedColumn::result),
                changes,
                later.read().values(),
                later.read().errors(),
                leftOut);
    }

    /** The game's own baseline may be read from coarser bins than the run's, so only the game's differences are used. */
    private DriftResults.Change change(
            TableMetric metric, PlayedGame game, Results.Outcome baseline, MetricReading.Read later) {
        MetricReading.Read untouched = game.worths().get(0).read();
        double played = untouched.values().getOrDefault(metric.name(), Double.NaN);
        double before = ResultRecords.figures(baseline).getOrDefault(metric.name(), played);
        checkDoubles(metric, before, played, game.bound(metric));
        double after = later.values().getOrDefault(metric.name(), Double.NaN);
        double expected = before + game.change(metric);
        ColumnSets.Parts parts = game.parts(metric);
        Map<String, Double> contributions = new LinkedHashMap<>();
        Map<String, Double> errors = new LinkedHashMap<>();
        for (ComparedColumn column :
                Lists.filter(comparison.columns(), own -> !game.passedOver().contains(own))) {
            int place = game.columns().indexOf(column);
            contributions.put(column.name(), place < 0 ? 0 : parts.values()[place] + 0.0);
            if (parts.errors().length > 0) {
                errors.put(column.name(), place < 0 ? 0 : parts.errors()[place]);
            }
        }
        double chance = Math.hypot(halfWidth(untouched, metric), halfWidth(later, metric));

        return new DriftRecords.Change(
                drift.mode(metric),
                before,
                after,
                expected,
                contributions,
                errors,
                after - expected,
                Double.isNaN(after) ? Double.NaN : chance,
                game.bound(metric),
                game.effectiveRows(),
                game.unsure());
    }

    /** Refuses a metric that is another once the input has doubles, as one of {@code string(rooms) = '3'} is. */
    private void checkDoubles(TableMetric metric, double asGiven, double asDoubles, double bound) {
        List<String> widened = drift.job().widened();
        if (!widened.isEmpty()
                && (Double.isNaN(asGiven) != Double.isNaN(asDoubles)
                        || Math.abs(asGiven - asDoubles) > bound + Widening.ROUNDING * Math.abs(asGiven))) {
            throw new InvalidJobException("Cannot read " + Names.list(widened)
                    + " as doubles, as the later table needs: the input's " + metric.name() + " then goes from "
                    + Numbers.brief(asGiven) + " to " + Numbers.brief(asDoubles)
                    + ". Give both tables the same types, or cast the column in the model.");
        }
    }

    private static double halfWidth(MetricReading.Read read, TableMetric metric) {
        Results.Interval interval = read.intervals().get(metric.name());
        return interval == null ? Double.NaN : (interval.high() - interval.low()) / 2;
    }

    private static void caution(PlayedGame game, String metrics, Consumer<String> warn) {
        if (!game.passedOver().isEmpty()) {
            warn.accept("Only the " + PlayedGame.MOST_PLAYERS + " columns that do most alone get contributions to "
                    + metrics + ". What the other " + game.passedOver().size() + " do is left unexplained: "
                    + Names.list(Lists.map(game.passedOver(), ComparedColumn::name)) + ".");
        }
        if (!game.thinning().isEmpty()) {
            warn.accept(
                    "The parts of " + metrics
                            + " are unsure: the weights that give the input the later table's shares rest on "
                            + Numbers.rounded(game.effectiveRows(), 2)
                            + " effective rows, of " + Numbers.rounded(game.effectiveRowsBefore(), 2)
                            + ". The drift of " + Names.list(game.thinning())
                            + " does that, since few earlier rows are like the later ones there. Leave that out of drift.columns to explain the rest.");
        }
        if (!game.unmet().isEmpty()) {
            warn.accept(
                    "The parts of " + metrics + " are unsure: no weights were found that give "
                            + Names.list(game.unmet())
                            + " their later shares at once, since the input lacks rows that combine them as the later table does. The weights come as near as they can.");
        }
    }

    private void caution(TableMetric metric, DriftResults.Change change, Consumer<String> warn) {
        double ratio = comparison.later().weight() / comparison.earlier().weight();
        if (Double.isNaN(change.expected())
                || change.contributions().values().stream().anyMatch(part -> part.isNaN())) {
            warn.accept(
                    "The change in " + metric.name()
                            + " is not explained: the metric has no value on the input, or once some columns have their later distributions.");
        } else if (metric.metric().isTotal() && Math.abs(ratio - 1) > SAME_SIZE && !Double.isNaN(change.after())) {
            warn.accept(metric.name() + " is a total, and the later table is " + Numbers.rounded(ratio, 3)
                    + " times the size of the input. That alone makes "
                    + Numbers.rounded(change.expected() * (ratio - 1), 3) + " of the "
                    + Numbers.rounded(change.unexplained(), 3) + " that is left unexplained.");
        }
    }

    @Override
    public void close() {
        Optional.ofNullable(byWeights).ifPresent(WeightGame::close);
    }
}
