package io.qstress.internal.drift;

import io.qstress.internal.compare.ComparedColumn;
import io.qstress.internal.compare.Comparison;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.scoring.BlockPass;
import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.KeptScores;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.scoring.ScoringPass;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Rewrite;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;

/** Gives a set's columns their later shares by new weights. Each row is scored once, and the passes then read the kept scores and cells. */
final class WeightGame implements DriftGame, AutoCloseable {
    /** How far a share may miss. A set of a sampled order gets the looser limit, which is still far below the error of the sampling. */
    private static final double EXACT = 1e-10;

    private static final double SAMPLED = 1e-6;

    /** The most cells of all the sets that share their passes, which bounds a task's sums and the driver's memory. */
    private static final int MOST_CELLS = 300_000;

    private final Comparison.Sized earlier;
    private final MetricReading reading;
    private final List<ComparedColumn> players;
    private final List<ComparedColumn> missed;
    private final SolvedStresses untouched;
    private final KeptScores kept;
    private final MeasuringPass measuring;
    private final BlockPass weighing;

    /** It runs no Spark job. An input that the model is given and cannot feel takes part only if it is {@code named}. */
    WeightGame(DriftJob job, List<TableMetric> metrics, Comparison comparison, boolean named) {
        earlier = comparison.earlier();
        reading = MetricReading.of(metrics, job);
        List<Field> used = reading.uses();
        List<ComparedColumn> bearing =
                Lists.filter(comparison.columns(), column -> named || used.contains(column.field()));
        players = Lists.filter(bearing, column -> target(column).isPresent());
        missed = Lists.filter(bearing, column -> column.unseen() > ComparedColumn.MUCH_UNSEEN);
        Table table = job.table();
        untouched = SolvedStresses.trial(Rewrite.none(table), earlier.rows());
        kept = new KeptScores(
                Scoring.of(job.models(), job.own(), untouched.rewrite()).suitedTo(earlier.rows()),
                Lists.map(players, column -> column.encoding().value(table)),
                Lists.map(players, column -> column.earlier().cells()));
        measuring = new MeasuringPass(untouched, kept::pass, reading.requests(), List.of());
        weighing = kept.pass(table.weights().stream().toList());
    }

    private static Optional<double[]> target(ComparedColumn column) {
        return column.reachable(column.after().length);
    }

    /** The scores of the untouched rows, by all the job's models. */
    KeptScores scores() {
        return kept;
    }

    @Override
    public List<ComparedColumn> players() {
        return players;
    }

    @Override
    public List<ComparedColumn> missed() {
        return missed;
    }

    @Override
    public List<Worth> worths(List<ComparedColumn> columns, List<BitSet> sets) {
        List<double[]> targets = Lists.map(columns, column -> target(column).orElseThrow());
        CellCorrelations correlations =
                correlations(sets.stream().anyMatch(set -> set.cardinality() > 1) ? columns : List.of());
        List<Worth> worths = new ArrayList<>();
        List<ShareSolver> waiting = new ArrayList<>();
        int cells = 0;
        for (BitSet set : sets.subList(1, sets.size())) {
            List<Integer> own = set.stream().boxed().toList();
            boolean sampled = columns.size() > ColumnSets.MOST_EXACT && own.size() < columns.size();
            waiting.add(new ShareSolver(
                    own.stream().mapToInt(c -> players.indexOf(columns.get(c))).toArray(),
                    Lists.map(own, c -> columns.get(c).before()),
                    Lists.map(own, targets::get),
                    sampled ? SAMPLED : EXACT,
                    earlier.rows(),
                    correlations));
            cells += own.stream().mapToInt(c -> targets.get(c).length).sum();
            if (cells > MOST_CELLS) {
                measure(waiting, worths);
                cells = 0;
            }
        }
        if (worths.size() < sets.size()) {
            measure(waiting, worths);
        }
        return worths;
    }

    /** Takes the waiting sets, and adds their worths to a list that starts with the empty set's. */
    private void measure(List<ShareSolver> waiting, List<Worth> worths) {
        SparkSession spark = earlier.table().spark();
        for (List<ShareSolver> open = Lists.filter(waiting, ShareSolver::open);
                !open.isEmpty();
                open = Lists.filter(open, ShareSolver::open)) {
            List<ShareSolver> solvers = open;
            CellSums sums = weigh(Lists.map(solvers, ShareSolver::trial));
            IntStream.range(0, solvers.size())
                    .parallel()
                    .forEach(s -> solvers.get(s).accept(sums.weights[s], sums.squares[s]));
        }
        List<ShareSolver> moved = Lists.filter(waiting, solver -> !solver.atRest());
        List<Measurement> sums = Stages.run(
                spark,
                "Measuring the reweighted rows",
                () -> measuring.runUnder(untouched, Lists.map(moved, ShareSolver::found)));
        if (worths.isEmpty()) {
            worths.add(new Worth(reading.read(sums, 0), effectiveRows(), true));
        }
        for (ShareSolver solver : waiting) {
            worths.add(
                    solver.atRest()
                            ? worths.get(0)
                            : new Worth(
                                    reading.read(sums, 1 + moved.indexOf(solver)),
                                    solver.effectiveRows(),
                                    solver.met()));
        }
        waiting.clear();
    }

    private double effectiveRows() {
        return earlier.table().weight() == null
                ? (double) earlier.rows()
                : 1 / weigh(List.of(new CellFactors(new int[0], new double[0][]))).squares[0];
    }

    private CellCorrelations correlations(List<ComparedColumn> columns) {
        RowWeights given = rowWeights();
        return new CellCorrelations(
                columns.stream().collect(Collectors.toMap(players::indexOf, column -> column.before().length)),
                (places, starts) -> sum(
                        (long) starts[places.length] * starts[places.length],
                        () -> new CellPairs(places, starts, given)));
    }

    private RowWeights rowWeights() {
        return new RowWeights(earlier.table().weight() != null, earlier.weight());
    }

    private CellSums weigh(List<CellFactors> trials) {
        RowWeights given = rowWeights();
        long cells = trials.stream()
                .flatMap(trial -> Stream.of(trial.factors()))
                .mapToLong(own -> own.length)
                .sum();
        return sum(cells, () -> new CellSums(trials, given));
    }

    private <S extends BlockSums<S>> S sum(long numbers, ScoringPass.Start<S> start) {
        return Stages.run(
                earlier.table().spark(),
                "Finding the weights",
                () -> weighing.sum(untouched.rewrite(), ScoringPass.SMALL_BLOCK, Double.BYTES * numbers, start));
    }

    @Override
    public void close() {
        kept.close();
    }
}
