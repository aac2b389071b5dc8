package io.qstress.internal.model.onnx;

import ai.onnxruntime.OrtSession;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.engine.RowBatch;
import io.qstress.internal.spark.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;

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

    static OnnxTrial run(OnnxCall call, OrtSession session, List<Feature> features, Binding binding) {
        Fetch fetch = new Fetch();
        RowBatch.Layout layout = RowBatch.Layout.of(features, fetch);
        int count = Math.max(100, Math.min(MOST_ROWS, MOST_CELLS / features.size()));
        List<Row> rows = binding.firstRows(fetch.columns(), count);
        if (rows.isEmpty()) {
            throw Table.empty();
        }
        OnnxTrial trial = new OnnxTrial(new ArrayList<>(), new ArrayList<>());
        for (RowBatch batch : layout.batches(rows, call.batchSize())) {
            OnnxCall.Output output = call.run(session, batch, batch::numbers);
            if (Arrays.stream(output.cells()).noneMatch(Double::isFinite) && output.width() > 0) {
                // Rows that the model cannot score show nothing of it.
                output = call.run(session, batch, feature -> withoutGaps(batch.numbers(feature)));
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
        List<ScoreReading.Seen> seen = new ArrayList<>();
        for (int i = 0; i < scores.size(); i++) {
            double[] row = scores.get(i);
            if (Arrays.stream(row).allMatch(Double::isFinite)) {
                int chosen = labels.isEmpty() ? OutputMeaning.best(row, 0, width()) : classes.indexOf(labels.get(i));
                seen.add(new ScoreReading.Seen(row, chosen));
            }
        }
        return seen;
    }

    private static double[] withoutGaps(double[] numbers) {
        return Arrays.stream(numbers).map(x -> Double.isFinite(x) ? x : 0).toArray();
    }
}
