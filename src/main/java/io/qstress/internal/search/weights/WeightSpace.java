package io.qstress.internal.search.weights;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Task;
import io.qstress.api.WorstResults;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.move.weight.CellColumn;
import io.qstress.internal.move.weight.CellMove;
import io.qstress.internal.results.FoundRecords;
import io.qstress.internal.search.SearchRows;
import io.qstress.internal.search.SearchSpace;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.tilt.TiltSums;
import io.qstress.internal.tilt.Weights;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The weights that are a product of one factor for each column's cell. The searched rows are scored once, and one task then searches them in its memory. */
public final class WeightSpace implements SearchSpace<Mix> {
    /** About how many rows a search of a large table looks at. */
    public static final int ROWS = 50_000;

    private static final double LARGEST_SIZE = 2;

    private static final int MOST_SCALINGS = 12;

    /** Weights whose relative entropy is this near the budget are taken to fill it. */
    private static final double NEAR = 1e-3;

    private final Table table;
    private final SearchRows rows;
    private final List<CellColumn> columns;
    private final Mix none;
    private final ScoredSample sample;

    private WeightSpace(SearchRows rows, List<CellColumn> columns, Mix none, long seed) {
        table = rows.table();
        this.rows = rows;
        this.columns = columns;
        this.none = none;
        sample = new ScoredSample(rows, move(none), seed);
    }

    /**
     * Cuts some columns into cells.
     *
     * @param summarized the table whose deciles and categories make the cells: the whole one, or its searched rows
     * @param categorical the numeric columns that a model takes for categories
     * @param leaveOut takes each column that has no use for weights, with the reason
     */
    public static WeightSpace of(
            SearchRows rows,
            Table summarized,
            List<Field> fields,
            List<Field> categorical,
            long seed,
            BiConsumer<String, String> leaveOut,
            Consumer<String> warn) {
        List<CellColumn> cut = new ArrayList<>();
        for (CellColumn column : CellColumn.cut(summarized, fields, categorical, leaveOut, warn)) {
            Summary summary = column.summary();
            if (summary.missing() == 0
                    && summary.steps().quantile(0) == summary.steps().quantile(1)) {
                leaveOut.accept(column.name(), "it is constant");
            } else {
                cut.add(column);
            }
        }
        Weights still = untouched(summarized, cut);
        List<CellColumn> columns =
                Lists.indexed(cut.size(), c -> cut.get(c).with(still.sums().sharesOfAll(c)));
        return new WeightSpace(rows, columns, new Mix(new double[columns.size()][0], 0, still), seed);
    }

    private static Weights.Pass pass(Table table, List<CellColumn> columns) {
        return CellMove.pass(
                table,
                Lists.map(columns, column -> column.ruleSet().encoding()),
                Lists.map(columns, CellColumn::cells),
                "Finding the weights");
    }

    /** A table's own weight in each cell. */
    private static Weights untouched(Table table, List<CellColumn> columns) {
        return Weights.untouched(pass(table, columns));
    }

    @Override
    public List<Field> columns() {
        return Lists.map(columns, column -> table.field(column.name()));
    }

    @Override
    public double largestSize() {
        return LARGEST_SIZE;
    }

    @Override
    public Mix none() {
        return none;
    }

    @Override
    public double size(Mix mix) {
        return mix.size();
    }

    @Override
    public void close() {
        sample.close();
    }

    private CellMove move(Mix mix) {
        return new CellMove(table, columns, mix.logs());
    }

    /** How many cells each of some columns has, and 0 for the others. */
    private int[] cellCounts(IntPredicate takesPart) {
        return IntStream.range(0, columns.size())
                .map(c -> takesPart.test(c) ? columns.get(c).cells().size() : 0)
                .toArray();
    }

    @Override
    public double[] strengths() {
        int[] counts = cellCounts(c -> true);
        return sample.inTask(
                "Ranking the columns to search", own -> Numbers.array(counts.length, c -> own.strength(c, counts[c])));
    }

    @Override
    public List<Mix> improve(List<Task<Mix>> tasks) {
        int[][] counts =
                tasks.stream().map(task -> cellCounts(task.columns()::contains)).toArray(int[][]::new);
        double[] budgets = Numbers.array(tasks, Task::budget);
        int sign = rows.objective().sign();
        double[][][] found = sample.inTask(
                "Searching for the worst weights",
                own -> Lists.indexed(budgets.length, t -> CellClimb.best(own, own.weights, counts[t], sign, budgets[t]))
                        .toArray(double[][][]::new));
        return Lists.indexed(
                found.length,
                t -> Stream.of(found[t]).allMatch(logs -> logs.length == 0)
                        ? none
                        : new Mix(found[t], budgets[t], null));
    }

    /** The factors are scaled until their relative entropy on all rows is the budget. That takes one pass where the search saw them all. */
    @Override
    public Mix worst(double budget) {
        Mix found = improve(List.of(new Task<>(Lists.indexed(columns.size(), c -> c), budget, null)))
                .get(0);
        Mix within = none;
        double beyond = Double.POSITIVE_INFINITY;
        double fitting = 0;
        double factor = 1;
        for (int pass = 0; pass < MOST_SCALINGS && found.size() > 0; pass++) {
            Mix tried = resized(List.of(new Multiple<>(found, factor))).get(0);
            boolean fits = tried.size() <= budget;
            // Factors that are already extreme gain nothing from being scaled up.
            if (fits
                    && (rows.isWhole()
                            || tried.size() >= budget * (1 - NEAR)
                            || tried.size() <= within.size() * (1 + NEAR / 10)
                            || factor >= 2)) {
                return tried;
            }
            within = fits ? tried : within;
            fitting = fits ? factor : fitting;
            beyond = fits ? beyond : factor;
            double aimed = factor * Math.min(2, budget * (1 - NEAR / 2) / tried.size());
            factor = aimed > fitting && aimed < beyond && pass < 3
                    ? aimed
                    : Double.isInfinite(beyond)
                            ? 1.5 * factor
                            : (fitting == 0 ? beyond / 2 : Math.sqrt(fitting * beyond));
        }
        return within;
    }

    /** A relative entropy grows about as the square of the logarithms. */
    @Override
    public List<Mix> resized(List<Multiple<Mix>> multiples) {
        return measured(Lists.map(multiples, multiple -> multiple.stress().scaled(Math.sqrt(multiple.factor()))));
    }

    /** Takes one pass over all rows. */
    private List<Mix> measured(List<double[][]> logs) {
        List<Weights> measured =
                Weights.scaled(Lists.map(logs, own -> new CellMove(table, columns, own).tilt(1)), pass(table, columns));
        return Lists.indexed(
                logs.size(), m -> new Mix(logs.get(m), measured.get(m).kl(), measured.get(m)));
    }

    @Override
    public Rewrite variants(List<Mix> mixes) {
        List<Variant> variants =
                Lists.indexed(mixes.size(), m -> new Variant(null, null, m + 1, List.of(0), List.of(m)));
        return Rewrite.trial(
                table,
                List.of(move(none).fitted(Lists.map(mixes, Mix::weights))),
                Lists.concat(List.of(Variant.BASELINE), variants));
    }

    @Override
    public double sizeToward(Table other, Consumer<String> warn) {
        if (other.rows().isEmpty()) {
            throw Table.empty();
        }
        TiltSums later = untouched(other, columns).sums();
        double[][] targets = new double[columns.size()][];
        for (int c = 0; c < targets.length; c++) {
            double[] before = columns.get(c).before();
            double[] after = later.sharesOfAll(c);

            double unseen = Numbers.sum(before.length, cell -> before[cell] > 0 ? 0 : after[cell]);
            if (!(unseen < 1 - 1e-12)) {
                throw new InvalidJobException("Cannot reach it by new weights: none of its rows has a value of "
                        + columns.get(c).name()
                        + " as the input's rows do. Check that column, and the table's weights.");
            }
            targets[c] = Numbers.array(before.length, cell -> before[cell] > 0 ? after[cell] / (1 - unseen) : 0);
            if (unseen > 0) {
                warn.accept(
                        Numbers.percent(unseen) + " of its rows have a value of "
                                + columns.get(c).name()
                                + ", or lack one, as no row of the input does. No weights can reach those rows, so the budget leaves them out.");
            }
        }
        double size = Raking.kl(
                targets,
                none.weights(),
                logs -> measured(List.<double[][]>of(logs)).get(0).weights(),
                (logs, ratios) -> sample.inTask("Finding the budget", own -> Raking.improve(own, logs, ratios)));
        if (Double.isNaN(size)) {
            throw new InvalidJobException(
                    "Cannot reach it by new weights: none were found that give all the searched columns its shares at once. List fewer in worst.columns, or give the budget as a number.");
        }
        return size;
    }

    @Override
    public String inWords(Mix mix) {
        return move(mix).inWords(mix.weights().sums()::sharesOfAll);
    }

    @Override
    public List<FoundRecords.FoundColumn> parts(Mix mix) {
        return Lists.indexed(columns.size(), c -> {
            CellColumn column = columns.get(c);
            double[] after = mix.weights().sums().sharesOfAll(c);
            double[] logs = mix.logs()[c];
            List<WorstResults.WeightedCell> cells = IntStream.range(0, after.length)
                    .filter(cell -> column.before()[cell] > 0)
                    .<WorstResults.WeightedCell>mapToObj(cell -> new FoundRecords.WeightedCell(
                            column.nameOf(cell),
                            logs.length == 0 ? 1 : Math.exp(logs[cell]),
                            column.before()[cell],
                            after[cell]))
                    .toList();
            return FoundRecords.FoundColumn.of(
                    column.name(), column.kl(after), column.inWords(after), List.of(), cells);
        });
    }

    @Override
    public Delivery deliver(Mix mix) {
        return new Delivery(
                List.of(move(mix)),
                Lists.map(columns, CellColumn::summary),
                List.of(),
                (made, outcome) -> outcome.metric(Metrics.KL),
                new UnseenRows(mix, rows, sample).figure());
    }
}
