package io.qstress.internal.drift;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.compare.ComparedColumn;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Followers;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.StressTransport;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** Gives a set's columns their later distributions by moves. Each set is a variant, and one pass scores them all. */
final class MoveGame implements DriftGame {
    private final DriftJob job;
    private final MetricReading reading;
    private final long rows;

    /** The input, in which a derived column that is compared itself no longer follows the others. */
    private final Table table;

    private final Map<ComparedColumn, List<FittedMove>> moves = new LinkedHashMap<>();
    private final List<ComparedColumn> missed = new ArrayList<>();

    MoveGame(DriftJob job, List<TableMetric> metrics, LaterMoves later) {
        this.job = job;
        reading = MetricReading.of(metrics, job);
        List<ComparedColumn> columns = later.comparison().columns();
        rows = later.comparison().earlier().rows();
        List<String> names = Lists.map(columns, ComparedColumn::name);
        table = job.table()
                .withDerived(Lists.filter(job.table().derived(), derived -> !names.contains(derived.column())));
        List<Field> read = new Followers(table, Set.copyOf(names)).withSources(reading.uses());
        for (ComparedColumn column : Lists.filter(columns, own -> read.contains(own.field()))) {
            LaterMoves.Found found = later.of(column);
            moves.put(column, found.moves());
            if (!found.follow() || column.newCategories() > ComparedColumn.MUCH_UNSEEN) {
                missed.add(column);
            }
        }
        moves.values().removeIf(List::isEmpty);
    }

    @Override
    public List<ComparedColumn> players() {
        return List.copyOf(moves.keySet());
    }

    @Override
    public List<ComparedColumn> missed() {
        return missed;
    }

    @Override
    public List<Worth> worths(List<ComparedColumn> columns, List<BitSet> sets) {
        List<FittedMove> all = Lists.flatMap(columns, column -> requireNonNull(moves.get(column)));
        List<String> names = Lists.map(columns, ComparedColumn::name);
        int[] columnOf =
                all.stream().mapToInt(move -> names.indexOf(move.column())).toArray();
        List<Variant> variants = Lists.map(sets, set -> {
            List<Integer> made = IntStream.of(Lists.indexes(all.size(), m -> set.get(columnOf[m])))
                    .boxed()
                    .toList();
            return new Variant(null, null, 0, made, Collections.nCopies(made.size(), 0));
        });
        Rewrite rewrite = Rewrite.of(
                table,
                List.of(new StressTransport(null, new double[0], job.seed(), table.id(), table.derived(), all)),
                variants);
        SolvedStresses trial = SolvedStresses.trial(rewrite, rows);
        Scoring scoring =
                Scoring.of(reading.models(), reading.own(job), rewrite).suitedTo(rows);
        List<Measurement> sums = Stages.run(
                        table.spark(),
                        "Moving the columns toward the later table",
                        () -> new MeasuringPass(trial, scoring, reading.requests(), List.of()).run(trial))
                .models();
        rewrite.release();
        return Lists.indexed(sets.size(), s -> new Worth(reading.read(sums, s), Double.NaN, true));
    }
}
