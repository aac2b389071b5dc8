package io.qstress.internal.model.onnx;

import ai.onnxruntime.OrtSession;
import io.qstress.api.Batch;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.engine.RowBatch;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/**
 * What an ONNX model gives for the table's first rows. A file's stated shapes are often wrong, and it never states what
 * its columns mean.
 *
 * @param scores each row's scores
 * @param labels each row's label, or none
 */
record OnnxTrial(List<double[]> scores, List<String> labels) {
    private static final int MOST_ROWS = 1000;
    private static final int MOST_CELLS = 100_000;

    static OnnxTrial run(OnnxCall call, OrtSession session, List<Feature> features, Table table) {
        Fetch fetch = new Fetch();
        RowBatch.Layout layout = RowBatch.Layout.of(features, fetch);
        int count = Math.max(100, Math.min(MOST_ROWS, MOST_CELLS / features.size()));
        List<Row> rows = Stages.run(
                table.spark(),
                "Trying the model",
                () -> Sql.select(table.rows(), fetch.columns()).javaRDD().take(count));
        if (rows.isEmpty()) {
            throw Table.empty();
        }
        OnnxTrial trial = new OnnxTrial(new ArrayList<>(), new ArrayList<>());
        for (int from = 0; from < rows.size(); from += call.batchSize()) {
            Batch batch = new RowBatch(layout, rows.subList(from, Math.min(rows.size(), from + call.batchSize())));
            OnnxCall.Output output = call.run(session, batch);
            if (Arrays.stream(output.cells()).noneMatch(Double::isFinite) && output.width() > 0) {
                // Rows that the model cannot score show nothing of it.
                output = call.run(session, new WithoutGaps(batch));
            }
            for (int i = 0; i < batch.size(); i++) {
                trial.scores.add(Arrays.copyOfRange(output.cells(), i * output.width(), (i + 1) * output.width()));
            }
            Stream.of(output.labels()).limit(batch.size()).forEach(trial.labels::add);
        }
        return trial;
    }

    int width() {
        return scores.get(0).length;
    }

    /** The scored rows. Without labels, a row's class is that of its greatest score. */
    List<ScoreReading.Seen> seen(List<String> classes) {
        return IntStream.range(0, scores.size())
                .filter(i -> Arrays.stream(scores.get(i)).allMatch(Double::isFinite))
                .mapToObj(i -> new ScoreReading.Seen(
                        scores.get(i),
                        labels.isEmpty()
                                ? OutputMeaning.best(scores.get(i), 0, width())
                                : classes.indexOf(labels.get(i))))
                .toList();
    }

    private record WithoutGaps(Batch batch) implements Batch {
        @Override
        public int size() {
            return batch.size();
        }

        @Override
        public List<String> features() {
            return batch.features();
        }

        @Override
        public double[] numbers(int feature) {
            return Arrays.stream(batch.numbers(feature))
                    .map(x -> Double.isFinite(x) ? x : 0)
                    .toArray();
        }

        @Override
        public @Nullable String[] texts(int feature) {
            return batch.texts(feature);
        }
    }
}
