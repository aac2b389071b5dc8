package io.qstress.internal.model;

import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.spark.api.java.function.MapPartitionsFunction;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Gathers rows into batches for an {@link Engine}, and sets its scores beside them. */
record BatchAdapter(Engine engine, List<Feature> features, Meaning meaning) implements Adapter {
    /** For an engine that takes whatever it is given: the listed features, else all of the table's inputs. */
    static List<Feature> anyFeatures(Model model, Table table, Set<String> moved, Consumer<String> warn) {
        List<String> names = model.features().isEmpty()
                ? table.inputs(model.label()).stream().map(Field::name).toList()
                : model.features();
        return names.stream()
                .map(name -> Feature.of(name, Feature.Use.EITHER, table, moved, warn))
                .toList();
    }

    @Override
    public List<Field> reads() {
        return features.stream()
                .flatMap(feature -> feature.reads().stream())
                .distinct()
                .toList();
    }

    @Override
    public Dataset<Row> score(Dataset<Row> rows, List<String> kept) {
        List<Column> columns = new ArrayList<>(kept.stream().map(functions::col).toList());
        int[] numbers = new int[features.size()];
        int[] texts = new int[features.size()];
        for (int f = 0; f < numbers.length; f++) {
            Feature feature = features.get(f);
            numbers[f] = feature.number() == null ? -1 : columns.size();
            Stream.of(feature.number(), feature.text())
                    .filter(Objects::nonNull)
                    .forEach(value -> columns.add(value.as(Sql.HIDDEN + "feature" + columns.size())));
            texts[f] = columns.size() - 1;
        }
        RowBatch.Layout layout =
                new RowBatch.Layout(features.stream().map(Feature::name).toList(), numbers, texts);
        Dataset<Row> input = rows.select(columns.toArray(Column[]::new));
        int width = kept.size();
        StructType schema = new StructType(Arrays.copyOf(input.schema().fields(), width))
                .add(SCORE, DataTypes.DoubleType)
                .add(CLASS, DataTypes.StringType);
        Engine own = engine;
        boolean many = meaning.task() == Task.MULTICLASS;
        return input.mapPartitions(
                (MapPartitionsFunction<Row, Row>) part -> new Scoring(part, own, layout, width, many),
                Encoders.row(schema));
    }

    private static final class Scoring implements Iterator<Row> {
        private final Iterator<Row> rows;
        private final Engine engine;
        private final RowBatch.Layout layout;
        private final int kept;
        private final boolean many;
        private final List<Row> batch = new ArrayList<>();
        private double[] scores = {};
        private @Nullable String[] classes = {};
        private int at;

        Scoring(Iterator<Row> rows, Engine engine, RowBatch.Layout layout, int kept, boolean many) {
            this.rows = rows;
            this.engine = engine;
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
                scoreBatch();
            }
            @Nullable Object[] values = new Object[kept + 2];
            for (int c = 0; c < kept; c++) {
                values[c] = batch.get(at).get(c);
            }
            values[kept] = scores[at];
            values[kept + 1] = many && classes[at] == null ? Numbers.exact(scores[at]) : classes[at];
            at++;
            return RowFactory.create(values);
        }

        private void scoreBatch() {
            batch.clear();
            int size = engine.batchSize();
            do {
                batch.add(rows.next());
            } while (batch.size() < size && rows.hasNext());
            scores = new double[batch.size()];
            classes = new String[batch.size()];
            engine.score(new RowBatch(layout, batch), scores, classes);
            at = 0;
        }
    }
}
