package io.qstress.internal.model.engine;

import io.qstress.api.Task;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.BlockModel;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.TreeSource;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.variant.BlockPlan;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Gathers rows into batches for an {@link Engine}, and sets its scores beside them. */
public record EngineAdapter(
        Engine engine,
        List<Feature> features,
        List<Field> uses,
        List<Field> categorical,
        OutputMeaning meaning,
        ModelIdentity identity,
        TreeSource trees)
        implements Adapter {
    /** For an engine that shows nothing of how it uses its features. */
    public EngineAdapter(Engine engine, List<Feature> features, OutputMeaning meaning, ModelIdentity identity) {
        this(engine, features, Feature.reads(features.stream()), List.of(), meaning, identity, TreeSource.NONE);
    }

    /** The same engine, fed with other features in the same places. */
    public EngineAdapter withFeatures(List<Feature> others) {
        return new EngineAdapter(engine, others, uses, categorical, meaning, identity, trees);
    }

    @Override
    public List<Field> reads() {
        return Feature.reads(features.stream());
    }

    @Override
    public List<Field> typeSensitive() {
        return Feature.reads(features.stream().filter(feature -> !feature.plain()));
    }

    @Override
    public Optional<BlockModel> inTask(BlockPlan plan) {
        return EngineScoring.of(this, plan);
    }

    @Override
    public Dataset<Row> score(Dataset<Row> rows, List<String> kept) {
        Fetch fetch = new Fetch();
        Sql.named(kept).forEach(fetch::place);
        StructType schema = Sql.select(rows, fetch.columns())
                .schema()
                .add(SCORE, DataTypes.DoubleType)
                .add(POSITIVE, DataTypes.BooleanType)
                .add(CLASS, DataTypes.StringType);
        RowBatch.Layout layout = RowBatch.Layout.of(features, fetch);
        Engine own = engine;
        int width = kept.size();
        boolean many = meaning.task() == Task.MULTICLASS;
        JavaRDD<Row> given = Sql.select(rows, fetch.columns()).javaRDD();
        JavaRDD<List<Row>> scored = given.mapPartitions(
                part -> new ScoredBatches(part, own.openForTask(), own.batchSize(), layout, width, many));
        return rows.sparkSession().createDataFrame(scored.flatMap(List::iterator), schema);
    }

    /** A task's rows, a batch at a time. Each has its first {@code kept} values, and then the model's outputs. */
    private record ScoredBatches(
            Iterator<Row> rows, Engine.Session session, int batchSize, RowBatch.Layout layout, int kept, boolean many)
            implements Iterator<List<Row>> {
        @Override
        public boolean hasNext() {
            return rows.hasNext();
        }

        @Override
        public List<Row> next() {
            List<Row> batch = new ArrayList<>();
            do {
                batch.add(rows.next());
            } while (batch.size() < batchSize && rows.hasNext());
            Predictions predictions = session.score(new RowBatch(layout, batch));
            for (int i = 0; i < batch.size(); i++) {
                @Nullable Object[] values = new Object[kept + 3];
                for (int c = 0; c < kept; c++) {
                    values[c] = batch.get(i).get(c);
                }
                values[kept] = predictions.scores()[i];
                values[kept + 1] = predictions.positive()[i];
                values[kept + 2] = many ? predictions.predicted(i) : null;
                batch.set(i, RowFactory.create(values));
            }
            return batch;
        }
    }
}
