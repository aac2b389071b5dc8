package io.qstress.internal.scoring;

import io.qstress.internal.model.BlockModel;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.RowSample;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.BlockFormula;
import io.qstress.internal.variant.BlockPlan;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;

/**
 * Some models and the user's metrics, planned for a table and its moves. This is the one place that chooses how each is computed:
 * inside the task if it can be, and else by the fallback, in which Spark repeats each row: {@link RepeatedScoring} for a
 * model, and {@link RowValues#append} for the user's metrics.
 *
 * @param rewrite the table and its moves. A pass may score any variants of those moves
 * @param fetched what the steps inside the task read of each untouched row
 * @param inTask each model, where a task can score it
 * @param ownInTask the user's metrics, where a task can compute them all
 * @param kept whether the table's rows already hold the first model's scores under the rewrite's variants
 */
public record Scoring(
        List<BoundModel> models,
        RowValues own,
        Rewrite rewrite,
        List<Column> fetched,
        List<Optional<BlockModel>> inTask,
        Optional<List<BlockFormula>> ownInTask,
        boolean kept)
        implements AutoCloseable {
    /** Up to so many rows, a few ulps would save no time, so every score is Spark's to the last bit. */
    private static final int MOST_EXACT_ROWS = 100_000;

    /** It runs no Spark job. */
    public static Scoring of(List<BoundModel> models, RowValues own, Rewrite rewrite) {
        BlockPlan plan = new BlockPlan(rewrite);
        List<Optional<BlockModel>> inTask =
                Lists.map(models, model -> model.adapter().inTask(plan));
        Optional<List<BlockFormula>> ownInTask = own.inTask(plan);
        return new Scoring(models, own, rewrite, plan.fetch().columns(), inTask, ownInTask, false);
    }

    /** The same, and approximate only where a table has so many rows that it saves time. */
    public Scoring suitedTo(long rows) {
        return rows > MOST_EXACT_ROWS ? approximate() : this;
    }

    /** The same, faster, with scores that may be off by a few ulps. No decision, grade or stored score is put at risk by that. */
    public Scoring approximate() {
        List<Optional<BlockModel>> faster = new ArrayList<>(inTask);
        for (int m = 0; m < models.size(); m++) {
            BoundModel model = models.get(m);
            double[] edges = DoubleStream.concat(
                            DoubleStream.of(model.threshold()), DoubleStream.of(Numbers.array(model.grades())))
                    .filter(Double::isFinite)
                    .toArray();
            faster.set(m, inTask.get(m).map(exact -> model.reconcile() == null ? exact.approximate(edges) : exact));
        }
        return new Scoring(models, own, rewrite, fetched, faster, ownInTask, kept);
    }

    /** The same on other rows, with the table's columns. */
    public Scoring over(Dataset<Row> rows) {
        return new Scoring(models, own, rewrite.over(rows), fetched, inTask, ownInTask, false);
    }

    /** The same on a seeded sample of about {@code size} of the table's {@code count} rows. It has their weights, and some other columns. */
    public Scoring sampled(long count, int size, long seed, List<Field> others) {
        Table table = rewrite.table();
        List<String> names = Stream.concat(
                        rewrite.needs(Lists.concat(reads(), others)).stream(), Stream.ofNullable(table.weight()))
                .distinct()
                .toList();
        return over(RowSample.of(table.rows(), names, count, size, seed));
    }

    /**
     * The same on a table that is kept on the executors with the first model's scores, from its first use until {@link #close}.
     * So a costly model scores rows that are both measured and written once. Cells that say no more than their values are kept
     * only {@code withCells}.
     */
    public Scoring keepingScores(boolean withCells) {
        if (models.isEmpty() || !models.get(0).adapter().costly()) {
            return this;
        }
        Table table = rewrite.table();
        Set<Field> read = Set.copyOf(reads());
        Set<String> spare = table.fields().stream()
                .filter(field -> !withCells && field.lossless() && !read.contains(field))
                .flatMap(field -> Stream.ofNullable(field.text()))
                .map(Field.Text::column)
                .collect(Collectors.toSet());
        Rewrite scored = reaching(rewrite);
        List<String> names = Lists.filter(List.of(table.rows().columns()), name -> !spare.contains(name));
        Dataset<Row> rows = beside(0, scored, names).persist(StorageLevel.MEMORY_AND_DISK());
        return new Scoring(models, own, scored.over(rows), fetched, inTask, ownInTask, true);
    }

    @Override
    public void close() {
        if (kept) {
            rewrite.table().rows().unpersist();
        }
    }

    /** The columns that the models and the user's metrics are given. */
    List<Field> reads() {
        return Lists.concat(Lists.flatMap(models, model -> model.reads()), own.reads());
    }

    /** The baseline, and those variants that may change a score or one of the user's metrics. Any other has the baseline's. */
    public Rewrite reaching(Rewrite variants) {
        return variants.reaching(
                Lists.concat(Lists.flatMap(models, model -> model.adapter().uses()), own.reads()));
    }

    /** Plans a pass whose sums also read some values of the untouched rows. */
    public ScoringPass pass(List<Column> inputs) {
        return new ScoringPass(this, inputs, List.of());
    }

    /** Each row as a {@link ScoredRow} under all the rewrite's variants, with some values of the untouched row. */
    public JavaRDD<Row> rows(List<Column> carried) {
        return new ScoringPass(this, List.of(), carried).rows(rewrite);
    }

    /**
     * Some columns of a table, with one model's packed scores under the table's variants. A cheap model stays inside Spark's
     * plan, since taking the rows out and back in would cost more than it does.
     */
    Dataset<Row> beside(int model, Rewrite variants, List<String> names) {
        BoundModel bound = models.get(model);
        Dataset<Row> rows = variants.table().rows();
        Stream<StructField> fields =
                Stream.concat(ScoredRow.fields(), names.stream().map(rows.schema()::apply));
        StructType schema = new StructType(fields.toArray(StructField[]::new));
        Dataset<Row> scored = inTask.get(model).isEmpty() || !bound.adapter().costly()
                ? RepeatedScoring.score(bound, variants, names)
                : rows.sparkSession()
                        .createDataFrame(
                                of(List.of(bound), RowValues.NONE, variants).rows(Sql.named(names)), schema);
        return scored.toDF(
                Stream.concat(ScoredRow.names(model).stream(), names.stream()).toArray(String[]::new));
    }

    /** What the first model adds to the rows of one variant. */
    public ScoreColumns columns(Variant variant) {
        Dataset<Row> rows = rewrite.table().rows();
        if (models.isEmpty()) {
            return new ScoreColumns(rows, List.of());
        }
        Rewrite scored = kept ? rewrite : reaching(rewrite.with(List.of(Variant.BASELINE, variant)));
        return ScoreColumns.of(
                kept ? rows : beside(0, scored, List.of(rows.columns())),
                models.get(0),
                Math.max(0, scored.variants().indexOf(variant)));
    }
}
