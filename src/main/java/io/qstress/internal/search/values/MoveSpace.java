package io.qstress.internal.search.values;

import io.qstress.api.Perturbation;
import io.qstress.api.Task;
import io.qstress.api.WorstResults;
import io.qstress.internal.marginal.Knots;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.metric.RowGains;
import io.qstress.internal.move.ColumnSummaries;
import io.qstress.internal.move.quantile.QuantileMove;
import io.qstress.internal.results.FoundRecords;
import io.qstress.internal.scoring.ScoringPass;
import io.qstress.internal.search.SearchRows;
import io.qstress.internal.search.SearchSpace;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.MoveWords;
import io.qstress.internal.transport.PartWords;
import io.qstress.internal.variant.Rewrite;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.MathArrays;
import org.jspecify.annotations.Nullable;

/** The moves of some numeric columns that displace their knots, keep their order, and stay within their ranges. */
public final class MoveSpace implements SearchSpace<Displacement> {
    /** About how many rows a search of a large table looks at. */
    public static final int ROWS = 21_000;

    private static final double LARGEST_SIZE = 3;
    private static final double SCREENING_SIZE = 0.25;
    private static final int MOST_IN_WORDS = 4;

    /** A column with less than this share of the squared size is left out of the words. */
    private static final double NOTABLE = 0.01;

    /** On a sample, a shift that does this share of the best move's harm may prove to be worse on all rows. */
    private static final double CLOSE = 0.7;

    private static final int MOST_RIVALS = 8;

    private final Table table;
    private final SearchRows rows;
    private final List<KnotColumn> columns;
    private @Nullable ScoringPass planned;
    private int searches;

    private MoveSpace(SearchRows rows, List<KnotColumn> columns) {
        table = rows.table();
        this.rows = rows;
        this.columns = columns;
    }

    /**
     * Summarizes some columns.
     *
     * @param summarized the table whose quantiles make the knots: the whole one, or its searched rows
     * @param leaveOut takes each column that cannot move, with the reason
     */
    public static MoveSpace of(
            SearchRows rows,
            Table summarized,
            List<Field> fields,
            boolean snap,
            BiConsumer<String, String> leaveOut,
            Consumer<String> warn) {
        List<QuantileMove> resting = Lists.map(fields, field -> KnotColumn.resting(rows.table(), field, snap));
        List<List<Summaries.Request>> requests = Lists.map(resting, move -> move.requests(new double[] {1}));
        Iterator<Summary> found = ColumnSummaries.of(summarized, Lists.flatMap(requests, own -> own), warn)
                .columns()
                .iterator();
        List<Supplier<KnotColumn>> movable = new ArrayList<>();
        for (int c = 0; c < fields.size(); c++) {
            QuantileMove move = resting.get(c);
            List<Summary> own = Lists.map(requests.get(c), unused -> found.next());
            if (own.get(0).isEmpty()
                    || own.get(0).steps().quantile(0) == own.get(0).steps().quantile(1)) {
                leaveOut.accept(fields.get(c).name(), own.get(0).isEmpty() ? "it has no values" : "it is constant");
            } else {
                movable.add(() -> new KnotColumn(move, own));
            }
        }
        return new MoveSpace(rows, movable.parallelStream().map(Supplier::get).toList());
    }

    @Override
    public List<Field> columns() {
        return Lists.map(columns, column -> column.field);
    }

    @Override
    public double largestSize() {
        return LARGEST_SIZE;
    }

    @Override
    public Displacement none() {
        return Displacement.none(columns);
    }

    @Override
    public double size(Displacement move) {
        return move.size();
    }

    /** The gain that each column's pull promises for a move of that column alone. */
    @Override
    public double[] strengths() {
        TrialVariants trial = new TrialVariants(columns);
        IntStream.range(0, columns.size()).forEach(c -> trial.probe(none(), c, SCREENING_SIZE));
        PullSums sums = sum(overSearched(), trial, "Ranking the columns to search");
        return IntStream.range(0, columns.size())
                .parallel()
                .mapToDouble(c -> {
                    double[] pull = MathArrays.scale(rows.objective().sign() * columns.get(c).sd, sums.pull(c, 0));
                    BudgetFit alone = new BudgetFit(List.of(columns.get(c)), SCREENING_SIZE);
                    double[] shifts = alone.unsnapped(alone.following(new double[][] {pull}))[0];
                    return shifts.length == 0 ? 0 : MathArrays.linearCombination(pull, shifts);
                })
                .toArray();
    }

    @Override
    public Displacement worst(double budget) {
        MoveClimb climb = climb(List.of(new Task<>(Lists.indexed(columns.size(), c -> c), budget, null)))
                .get(0);
        BudgetFit fit = new BudgetFit(columns, budget);
        List<Displacement> finalists = Lists.map(finalists(climb), move -> fit.shrink(move.shifts, true));
        if (finalists.size() == 1) {
            return finalists.get(0);
        }
        TrialVariants trial = new TrialVariants(columns);
        finalists.forEach(trial::add);
        ScoringPass overAll = rows.passOverAll(rows.scoring(variants(List.of())).suitedTo(rows.count()));
        PullSums sums = sum(overAll, trial, "Trying the best moves on all rows");
        return MoveClimb.best(Lists.indexed(
                        finalists.size(),
                        f -> new MoveClimb.Tried(
                                finalists.get(f), rows.objective().sign() * sums.mean(f + 1), false)))
                .move();
    }

    /** The best move of a search and, where that saw a sample and a shift of one column came close, the few that came closest. */
    private List<Displacement> finalists(MoveClimb climb) {
        MoveClimb.Tried best = climb.best();
        double still = climb.tried().get(0).harm();
        List<MoveClimb.Tried> close = climb.tried().stream()
                .filter(own ->
                        own.isShift() && own.harm() > still && own.harm() - still >= CLOSE * (best.harm() - still))
                .sorted(Comparator.comparingDouble(own -> -own.harm()))
                .limit(MOST_RIVALS)
                .toList();
        if (rows.isWhole() || close.isEmpty()) {
            return List.of(best.move());
        }
        MoveClimb.Tried joint = MoveClimb.best(Lists.filter(climb.tried(), own -> !own.isShift()));
        return Lists.map(Lists.concat(List.of(joint), close), MoveClimb.Tried::move);
    }

    @Override
    public List<Displacement> improve(List<Task<Displacement>> tasks) {
        return Lists.map(climb(tasks), climb -> climb.best().move());
    }

    private List<MoveClimb> climb(List<Task<Displacement>> tasks) {
        List<MoveClimb> climbs = Lists.map(
                tasks, task -> new MoveClimb(columns, task, rows.objective().sign()));
        String stage = "Searching for the worst move" + (++searches == 1 ? "" : ", search " + searches) + ", round ";
        for (int round = 1; !climbs.stream().allMatch(MoveClimb::isDone); round++) {
            TrialVariants trial = new TrialVariants(columns);
            List<Consumer<PullSums>> steps =
                    Lists.map(Lists.filter(climbs, climb -> !climb.isDone()), climb -> climb.plan(trial));
            PullSums sums = sum(overSearched(), trial, stage + round + " of at most " + (MoveClimb.ROUNDS + 1));
            steps.parallelStream().forEach(step -> step.accept(sums));
        }
        return climbs;
    }

    /** The search only compares moves, so scores that are a few ulps off will do. */
    private ScoringPass overSearched() {
        if (planned == null) {
            planned = rows.pass(
                    rows.scoring(variants(List.of())).approximate(),
                    Lists.map(columns, column -> QuantileMove.ranked(column.plan)));
        }
        return planned;
    }

    private PullSums sum(ScoringPass pass, TrialVariants trial, String stage) {
        Rewrite round = trial.rewrite(table);
        RowGains metric = rows.objective().gains();
        int variants = round.variants().size();
        List<TrialVariants.Probe> probes = trial.probes();
        List<Knots> knots = Lists.map(columns, column -> column.knots);
        PullSums sums = Stages.run(
                table.spark(),
                stage,
                () -> pass.sum(
                        round,
                        ScoringPass.SMALL_BLOCK,
                        400L * variants,
                        () -> new PullSums(metric, variants, probes, knots)));
        round.release();
        if (Double.isNaN(sums.mean(0))) {
            throw rows.noValue();
        }
        return sums;
    }

    @Override
    public List<Displacement> resized(List<Multiple<Displacement>> multiples) {
        return multiples.parallelStream()
                .map(multiple -> {
                    Displacement move = multiple.stress();
                    if (multiple.factor() == 1) {
                        return move;
                    }
                    double[][] shifts = Lists.indexed(
                                    columns.size(),
                                    c -> move.shifts[c].length == 0
                                            ? move.shifts[c]
                                            : columns.get(c)
                                                    .follow(
                                                            columns.get(c)
                                                                    .masses
                                                                    .times(move.shifts[c]),
                                                            multiple.factor()))
                            .toArray(double[][]::new);
                    return new Displacement(columns, shifts, move.aim * multiple.factor());
                })
                .toList();
    }

    @Override
    public Rewrite variants(List<Displacement> moves) {
        TrialVariants trial = new TrialVariants(columns);
        moves.forEach(trial::add);
        return trial.rewrite(table);
    }

    @Override
    public double sizeToward(Table other, Consumer<String> warn) {
        List<Summaries.Request> requests = Lists.map(
                columns,
                column -> QuantileMove.quantiles(
                        other, other.field(column.field.name()).requireNumeric("compare")));
        List<Summary> found = ColumnSummaries.of(other, requests, warn).columns();
        return Math.sqrt(Numbers.sum(
                columns.size(),
                c -> columns.get(c).squaredSizeToward(found.get(c).steps())));
    }

    /** The places of the columns whose rows move, largest first. */
    private List<Integer> moved(Displacement move) {
        double[] sizes = move.squaredSizes(true);
        return IntStream.range(0, sizes.length)
                .filter(c -> sizes[c] > 0)
                .boxed()
                .sorted(Comparator.comparingDouble(c -> -(float) sizes[c]))
                .toList();
    }

    @Override
    public String inWords(Displacement move) {
        List<Integer> moved = moved(move);
        List<String> told = moved.subList(0, Math.min(MOST_IN_WORDS, moved.size())).parallelStream()
                .filter(c -> move.squaredSizes(true)[c] >= NOTABLE * move.size() * move.size())
                .map(c -> inWords(move, c))
                .filter(words -> !words.isEmpty())
                .toList();
        return MoveWords.join(told, moved.size() - told.size(), "move");
    }

    private String inWords(Displacement move, int column) {
        return move.displaces(column)
                ? PartWords.of(columns.get(column).field.name(), columns.get(column).steps, move.map(column))
                : "";
    }

    @Override
    public List<FoundRecords.FoundColumn> parts(Displacement move) {
        double[] sizes = move.squaredSizes(true);
        return IntStream.range(0, sizes.length)
                .parallel()
                .mapToObj(c -> {
                    KnotColumn column = columns.get(c);
                    List<WorstResults.MovedQuantile> quantiles = Lists.indexed(
                            sizes[c] > 0 ? column.size() : 0,
                            k -> new FoundRecords.MovedQuantile(
                                    column.levels[k], column.knots.values[k], move.targets(c)[k]));
                    return FoundRecords.FoundColumn.of(
                            column.field.name(), Math.sqrt(sizes[c]), inWords(move, c), quantiles, List.of());
                })
                .toList();
    }

    /** A stress needs a move, so where no row moves it keeps the first column as it is. */
    @Override
    public Delivery deliver(Displacement move) {
        List<Integer> moved = moved(move);
        List<Integer> listed = moved.isEmpty() ? List.of(0) : moved;
        List<Perturbation> lines =
                Lists.map(listed, c -> columns.get(c).line(table, (moved.isEmpty() ? none() : move).targets(c)));
        double[] sds = Numbers.array(listed, c -> columns.get(c).sd);
        return new Delivery(
                Lists.map(lines, line -> QuantileMove.bind(table, line, unused -> {})),
                Lists.flatMap(listed, c -> columns.get(c).summaries),
                lines,
                (made, outcome) -> Math.sqrt(Numbers.sum(
                        sds.length, m -> Math.pow(made.get(m).rmsMove() / sds[m], 2))),
                unused -> Double.NaN);
    }
}
