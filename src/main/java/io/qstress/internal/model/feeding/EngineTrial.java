package io.qstress.internal.model.feeding;

import io.qstress.api.Task;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.engine.Engine;
import io.qstress.internal.model.engine.EngineAdapter;
import io.qstress.internal.model.engine.Predictions;
import io.qstress.internal.model.engine.RowBatch;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Row;

/** Tries an engine in one task, since only the executors need have what it runs on. */
record EngineTrial(EngineAdapter adapter, Table table, RowBatch.Layout layout, List<Row> rows) implements Trial {
    static EngineTrial of(EngineAdapter adapter, Table table) {
        Fetch fetch = new Fetch();
        RowBatch.Layout layout = RowBatch.Layout.of(adapter.features(), fetch);
        List<Row> rows = Stages.run(
                table.spark(),
                "Trying the model",
                () -> new ArrayList<>(Sql.select(table.rows(), fetch.columns())
                        .javaRDD()
                        .take(Trial.rowsFor(fetch.columns().size()))));
        return new EngineTrial(adapter, table, layout, rows);
    }

    @Override
    public List<Answer> ask(List<Question> questions) {
        if (questions.isEmpty()) {
            return List.of();
        }
        Engine engine = adapter.engine();
        OutputMeaning meaning = adapter.meaning();
        RowBatch.Layout places = layout;
        List<Row> first = rows;
        return Stages.run(
                table.spark(),
                "Trying the model",
                () -> Stages.context(table.rows())
                        .parallelize(new ArrayList<>(List.of(0)), 1)
                        .flatMap(unused -> {
                            Engine.Session session = engine.openForTask();
                            return questions.stream()
                                    .map(question -> score(session, engine.batchSize(), places, first, question)
                                            .map(scored -> answer(scored, meaning))
                                            .orElseGet(() -> new Answer(0)))
                                    .toList()
                                    .iterator();
                        })
                        .collect());
    }

    private static Optional<Predictions> score(
            Engine.Session session, int batchSize, RowBatch.Layout layout, List<Row> first, Question question) {
        List<Row> rows = question.batch(first);
        List<Predictions> parts = new ArrayList<>();
        for (int from = 0; from < rows.size(); from += batchSize) {
            RowBatch batch = new RowBatch(layout, rows.subList(from, Math.min(rows.size(), from + batchSize)));
            Optional<Predictions> part =
                    question.mayFail() ? session.attempt(batch) : Optional.of(session.score(batch));
            if (part.isEmpty()) {
                return part;
            }
            parts.add(part.get());
        }
        return Optional.of(Predictions.join(parts));
    }

    private static Answer answer(Predictions scored, OutputMeaning meaning) {
        Answer answer = new Answer(scored.scores().length);
        for (int i = 0; i < answer.scores.length; i++) {
            answer.set(
                    i,
                    scored.scores()[i],
                    meaning.task() == Task.MULTICLASS
                            ? scored.predicted(i)
                            : meaning.decides() ? Boolean.toString(scored.positive()[i]) : "");
        }
        return answer;
    }
}
