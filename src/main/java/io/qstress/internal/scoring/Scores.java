package io.qstress.internal.scoring;

import static org.apache.spark.sql.functions.col;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.Rewrite;
import io.qstress.internal.move.Variant;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import org.jspecify.annotations.Nullable;

/** Some models' scores of a table, under every variant side by side in each {@link ScoredRow row}, from one pass. */
public final class Scores implements AutoCloseable {
    private final List<BoundModel> models;
    private final List<Variant> variants;

    /** The variants that are scored. */
    private final Rewrite rewrite;

    private final RowValues own;
    private @Nullable Dataset<Row> stored;

    /** Every variant has a slot of its own. */
    public Scores(List<BoundModel> models, Rewrite rewrite) {
        this(models, rewrite.variants(), rewrite, RowValues.NONE);
    }

    private Scores(List<BoundModel> models, List<Variant> variants, Rewrite rewrite, RowValues own) {
        this.own = own;
        this.models = models;
        this.variants = variants;
        this.rewrite = rewrite;
    }

    /** A variant that moves nothing that a model or an expression uses is not scored, and shares the baseline's {@link #slots slot}. */
    public static Scores sparing(List<BoundModel> models, RowValues own, Rewrite rewrite) {
        return new Scores(
                models,
                rewrite.variants(),
                rewrite.reaching(Stream.concat(
                                models.stream().flatMap(model -> model.adapter().uses().stream()), own.reads().stream())
                        .toList()),
                own);
    }

    /** How many {@link RowValues} each model has. */
    public int ownValues() {
        return own.expressions().size();
    }

    /** For each variant, where its scores stand in a row. */
    public int[] slots() {
        int[] slots = new int[variants.size()];
        for (int v = 1, next = 1; v < slots.length && next < rewrite.variants().size(); v++) {
            slots[v] = variants.get(v).equals(rewrite.variants().get(next)) ? next++ : 0;
        }
        return slots;
    }

    /**
     * Keeps the scored table on the executors, from its first use until {@link #close}, so that a costly model scores it
     * once. Cells that say no more than their values are kept only {@code withCells}.
     */
    public void storeIfCostly(boolean withCells) {
        if (!models.isEmpty() && models.get(0).adapter().costly()) {
            Set<String> spare = rewrite.table().fields().stream()
                    .filter(field -> !withCells && field.lossless())
                    .map(Field::text)
                    .filter(Objects::nonNull)
                    .map(Field.Text::column)
                    .collect(Collectors.toSet());
            Rewrite scored = afterOthers();
            stored = whole(
                            models.get(0),
                            scored,
                            Stream.of(scored.table().rows().columns())
                                    .filter(name -> !spare.contains(name))
                                    .toList())
                    .persist(StorageLevel.MEMORY_AND_DISK());
        }
    }

    @Override
    public void close() {
        if (stored != null) {
            stored.unpersist();
        }
    }

    /** The scored rows, each with some values of the untouched row, and then any {@link RowValues}. There must be a model. */
    public JavaRDD<Row> beside(List<Column> values) {
        if (own.expressions().isEmpty()) {
            return scored(values);
        }
        Dataset<Row> rows = stored != null ? stored : rewrite.table().rows();
        Rewrite moves = rewrite.over(rows);
        List<Column> carried = Stream.concat(
                        Sql.renamed(values, workingNames(values)).stream(),
                        Sql.named(moves.needs(own.reads())).stream())
                .toList();
        Stream<StructField> scores = IntStream.range(0, models.size()).boxed().flatMap(m -> ScoredRow.fields("of" + m));
        StructType schema = new StructType(Stream.concat(
                        scores, Stream.of(Sql.select(rows, carried).schema().fields()))
                .toArray(StructField[]::new));
        return own.append(rows.sparkSession().createDataFrame(scored(carried), schema), models.size(), moves)
                .javaRDD();
    }

    private static List<String> workingNames(List<Column> values) {
        return IntStream.range(0, values.size())
                .mapToObj(i -> Sql.HIDDEN + "value" + i)
                .toList();
    }

    private JavaRDD<Row> scored(List<Column> values) {
        List<Column> carried = Stream.concat(
                        IntStream.range(1, models.size())
                                .boxed()
                                .flatMap(m -> Stream.of(col(ScoredRow.SCORES + m), col(ScoredRow.CLASSES + m))),
                        values.stream())
                .toList();
        if (stored != null) {
            return Sql.select(stored, Sql.named(List.of(ScoredRow.SCORES, ScoredRow.CLASSES)), carried)
                    .javaRDD();
        }
        Rewrite scored = afterOthers();
        if (BlockScoring.suits(models.get(0), scored)) {
            return BlockScoring.score(models.get(0), scored, carried);
        }
        return ArithmeticScoring.score(models.get(0), scored, carried).orElseGet(() -> repeated(scored, carried));
    }

    private JavaRDD<Row> repeated(Rewrite scored, List<Column> carried) {
        List<String> names = workingNames(carried);
        return RepeatedScoring.score(
                        models.get(0),
                        scored.over(Sql.select(scored.table().rows(), List.of(col("*")), Sql.renamed(carried, names))),
                        names)
                .javaRDD();
    }

    /** The table with the scores of all models but the first, as working columns that end in each one's place. */
    private Rewrite afterOthers() {
        Rewrite scored = rewrite;
        for (int m = 1; m < models.size(); m++) {
            scored = rewrite.over(
                    whole(models.get(m), scored, List.of(scored.table().rows().columns()))
                            .withColumnsRenamed(Map.of(
                                    ScoredRow.SCORES, ScoredRow.SCORES + m, ScoredRow.CLASSES, ScoredRow.CLASSES + m)));
        }
        return scored;
    }

    /** Some columns of a table, with one model's scores. */
    private static Dataset<Row> whole(BoundModel model, Rewrite rewrite, List<String> names) {
        Dataset<Row> rows = rewrite.table().rows();
        if (!BlockScoring.suits(model, rewrite)) {
            return RepeatedScoring.score(model, rewrite, names);
        }

        return rows.sparkSession()
                .createDataFrame(
                        BlockScoring.score(model, rewrite, Sql.named(names)),
                        new StructType(Stream.concat(
                                        ScoredRow.fields(""), names.stream().map(rows.schema()::apply))
                                .toArray(StructField[]::new)));
    }

    /** What the first model adds to the rows of one variant. */
    public ScoreColumns at(Variant variant) {
        if (models.isEmpty()) {
            return new ScoreColumns(rewrite.table().rows(), List.of());
        }
        BoundModel model = models.get(0);
        int place = slots()[variants.indexOf(variant)];
        return stored != null
                ? ScoreColumns.of(stored, model, place)
                : ScoreColumns.of(PairScoring.score(model, rewrite, place), model, 1);
    }

    public static InvalidJobException dropped() {
        return new InvalidJobException(
                "Cannot audit the pipeline: it drops or reorders rows, as a stage with handleInvalid = skip does."
                        + " Fit it with handleInvalid = keep, or leave those rows out with input.where.");
    }
}
