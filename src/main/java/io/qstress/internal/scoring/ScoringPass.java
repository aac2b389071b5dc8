package io.qstress.internal.scoring;

import static org.apache.spark.sql.functions.col;

import io.qstress.api.Task;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.block.Round;
import io.qstress.internal.block.Vector;
import io.qstress.internal.model.BlockModel;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Tree;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.Variant;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/**
 * A pass over a table's rows that scores them. It is planned once, and may then be run for any number of rounds: other variants
 * of the same moves, at any θ. Only where Spark must repeat the rows does each round need a plan of its own.
 */
public final class ScoringPass implements BlockPass {
    /** Starts one task's empty sums. */
    public interface Start<S> extends Supplier<S>, Serializable {}

    /** Makes something of one block that outlasts the block. */
    public interface OfBlock<T> extends Function<ScoredBlock, T>, Serializable {}

    /** So many rows keep a block in the processor's cache. */
    public static final int SMALL_BLOCK = 1 << 11;

    private final Scoring scoring;

    /** The values of the untouched row: those that steps and sums read, and then those that are only carried along. */
    private final List<Column> values;

    private final int firstCarried;

    /** The places of the models whose scores arrive packed in the rows, after those values. Any packed metrics come last. */
    private final List<Integer> packed;

    private final BlockProgram program;

    /** The rows of every round; null where Spark repeats them. */
    private final @Nullable JavaRDD<Row> planned;

    ScoringPass(Scoring scoring, List<Column> inputs, List<Column> carried) {
        this.scoring = scoring;
        Fetch fetch = new Fetch();
        scoring.fetched().forEach(fetch::place);
        int[] places = inputs.stream().mapToInt(fetch::place).toArray();
        firstCarried = fetch.columns().size();
        values = Lists.concat(fetch.columns(), carried);
        int models = scoring.models().size();
        IntPredicate arrives = m -> isKept(m)
                || scoring.inTask().get(m).isEmpty()
                || scoring.ownInTask().isEmpty();
        packed = IntStream.range(0, models).filter(arrives).boxed().toList();
        boolean repeats = scoring.ownInTask().isEmpty() || !packed.stream().allMatch(this::isKept);
        Dataset<Row> rows = Sql.select(scoring.rewrite().table().rows(), values, repeats ? List.of() : packedColumns());
        planned = repeats ? null : rows.javaRDD();

        int firstOwn = values.size() + ScoredRow.PER_MODEL * packed.size();
        int metrics = scoring.own().expressions().size();
        StructField[] fields = rows.schema().fields();
        Vector.Kind[] kinds = new Vector.Kind[firstOwn + (scoring.ownInTask().isEmpty() ? models * metrics : 0)];
        Arrays.setAll(kinds, c -> c < firstCarried ? Vector.Kind.of(fields[c].dataType()) : Vector.Kind.OBJECT);
        List<BlockProgram.OwnColumn> own = scoring.ownInTask()
                .map(formulas -> Lists.map(formulas, RowValues::computing))
                .orElseGet(() -> Lists.indexed(metrics, k -> RowValues.unpacking(firstOwn + k, metrics)));
        double[] thresholds = Numbers.array(scoring.models(), BoundModel::threshold);
        program = new BlockProgram(kinds, places, Lists.indexed(models, this::model), thresholds, own);
    }

    private BlockModel model(int m) {
        int place = values.size() + ScoredRow.PER_MODEL * packed.indexOf(m);
        Task task = scoring.models().get(m).task();
        return packed.contains(m)
                ? ScoredRow.unpacking(place, task)
                : scoring.inTask().get(m).orElseThrow();
    }

    private boolean isKept(int model) {
        return model == 0 && scoring.kept();
    }

    private List<Column> packedColumns() {
        return Sql.named(Lists.flatMap(packed, m -> ScoredRow.names(m)));
    }

    @Override
    public Scoring scoring() {
        return scoring;
    }

    @Override
    public <S extends BlockSums<S>> S sum(Rewrite round, int blockRows, long bytes, Start<S> start) {
        BlockProgram steps = program;
        Round variants = round.round();
        return sum(Tree.fewTasks(fetched(round)), rows -> steps.blocks(rows, variants, blockRows), bytes, start);
    }

    /** Adds up the blocks that each task makes of its part of some items. */
    static <T, S extends BlockSums<S>> S sum(
            JavaRDD<T> items, FlatMapFunction<Iterator<T>, ScoredBlock> blocks, long bytes, Start<S> start) {
        JavaRDD<S> parts = items.mapPartitions(part -> {
            S sums = start.get();
            blocks.call(part).forEachRemaining(sums::add);
            sums.pack();
            return List.of(sums).iterator();
        });
        return Tree.merge(parts, bytes, (first, second) -> {
                    first.merge(second);
                    return first;
                })
                .orElseGet(start);
    }

    /** What a function makes of each block under a round's variants. It stays on the executors. */
    public <T> JavaRDD<T> map(Rewrite round, OfBlock<T> step) {
        BlockProgram steps = program;
        Round variants = round.round();
        return Tree.fewTasks(fetched(round))
                .mapPartitions(rows -> Lists.lazily(steps.blocks(rows, variants, SMALL_BLOCK), step));
    }

    JavaRDD<Row> rows(Rewrite round) {
        BlockProgram steps = program;
        Round variants = round.round();
        int[] carried = IntStream.range(firstCarried, values.size()).toArray();
        return fetched(round).mapPartitions(rows -> ScoredRow.rows(steps.blocks(rows, variants, SMALL_BLOCK), carried));
    }

    private JavaRDD<Row> fetched(Rewrite round) {
        List<Variant> scored = scoring.rewrite().variants();
        if (!columns(round).equals(columns(scoring.rewrite()))
                || (scoring.kept()
                        && round.variants().size() > 1
                        && !round.variants().equals(scored))) {
            throw new IllegalArgumentException("This pass was not planned for these variants.");
        }
        return planned != null ? planned : repeated(round).javaRDD();
    }

    private static List<String> columns(Rewrite rewrite) {
        return Lists.map(rewrite.fitted(), move -> move.kind() + " " + move.column());
    }

    /** Spark scores with one model after another, and then computes any metrics. The values go along as working columns. */
    private Dataset<Row> repeated(Rewrite round) {
        List<String> names = Lists.indexed(values.size(), c -> Sql.HIDDEN + "value" + c);
        Dataset<Row> rows = Sql.select(scoring.rewrite().table().rows(), List.of(col("*")), Sql.renamed(values, names));
        List<String> needed = round.over(rows).needs(scoring.reads());
        List<String> carried = new ArrayList<>(names);
        for (int m : packed) {
            boolean last =
                    m == packed.get(packed.size() - 1) && scoring.ownInTask().isPresent();
            if (!isKept(m)) {
                rows = scoring.beside(m, round.over(rows), Lists.concat(carried, last ? List.of() : needed));
            }
            carried.addAll(ScoredRow.names(m));
        }
        return scoring.ownInTask().isPresent()
                ? Sql.select(rows, Sql.named(carried))
                : scoring.own().append(rows, carried, packed.size(), round);
    }
}
