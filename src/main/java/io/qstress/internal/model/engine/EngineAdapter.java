package io.qstress.internal.model.engine;

import io.qstress.api.Task;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.BlockModel;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.variant.BlockPlan;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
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
        ModelIdentity identity)
        implements Adapter {
    /** For an engine that shows nothing of how it uses its features. */
    public EngineAdapter(Engine engine, List<Feature> features, OutputMeaning meaning, ModelIdentity identity) {
        this(engine, features, Feature.reads(features.stream()), List.of(), meaning, identity);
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
        return rows.sparkSession()
                .createDataFrame(
                        Sql.select(rows, fetch.columns())
                                .javaRDD()
                                .mapPartitions(part -> new Scoring(part, own, layout, width, many)),
                        schema);
    }

    private static final class Scoring implements Iterator<Row> {
        private final Iterator<Row> rows;
        private final Engine.Session session;
        private final int batchSize;
        private final RowBatch.Layout layout;
        private final int kept;
        private final boolean many;
        private final List<Row> batch = new ArrayList<>();
        private Predictions predictions = new Predictions(new double[0]);
        private int at;

        Scoring(Iterator<Row> rows, Engine engine, RowBatch.Layout layout, int kept, boolean many) {
            this.rows = rows;
            session = engine.openForTask();
            batchSize = engine.batchSize();
            this.layout = layout;
            this.kept = kept;
            this.many = many;
        }

        @Override
        public boolean hasNext() {
            return at < batch.size() || rows.hasNext();
        }

        @Override
        public Row next() {
            if (at == batch.size()) {
                batch.clear();
                do {
                    batch.add(rows.next());
                } while (batch.size() < batchSize && rows.hasNext());
                predictions = session.score(new RowBatch(layout, batch));
                at = 0;
            }
            @Nullable Object[] values = new Object[kept + 3];
            for (int c = 0; c < kept; c++) {
                values[c] = batch.get(at).get(c);
            }
            values[kept] = predictions.scores()[at];
            values[kept + 1] = predictions.positive()[at];
            values[kept + 2] = many ? predictions.predicted(at) : null;
            at++;
            return RowFactory.create(values);
        }
    }
}
