package io.qstress.internal.model.feeding;

import io.qstress.api.Task;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.engine.Engine;
import io.qstress.internal.model.engine.EngineAdapter;
import io.qstress.internal.model.engine.Predictions;
import io.qstress.internal.model.engine.RowBatch;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.Row;

/** Tries an engine on the table's first rows, in one task. */
record EngineTrial(EngineAdapter adapter, Binding binding, RowBatch.Layout layout, List<Row> rows) implements Trial {
    static EngineTrial of(EngineAdapter adapter, Binding binding) {
        Fetch fetch = new Fetch();
        RowBatch.Layout layout = RowBatch.Layout.of(adapter.features(), fetch);
        return new EngineTrial(adapter, binding, layout, Trial.firstRows(fetch.columns(), binding));
    }

    @Override
    public List<Answer> ask(List<Question> questions) {
        Examiner examiner = new Examiner(adapter.engine(), adapter.meaning(), layout, rows);
        return binding.onExecutor(Binding.TRYING, () -> examiner.ask(questions));
    }

    /** The part of a trial that is sent to the task. */
    private record Examiner(Engine engine, OutputMeaning meaning, RowBatch.Layout layout, List<Row> first)
            implements Serializable {
        List<Answer> ask(List<Question> questions) {
            Engine.Session session = engine.openForTask();
            List<Answer> answers = new ArrayList<>();
            questions.forEach(question -> answers.add(answer(session, question)));
            return answers;
        }

        private Answer answer(Engine.Session session, Question question) {
            List<Row> rows = question.batch(first);
            Answer answer = new Answer(rows.size());
            int at = 0;
            for (RowBatch batch : layout.batches(rows, engine.batchSize())) {
                Predictions scored = question.mayFail() ? session.attempt(batch).orElse(null) : session.score(batch);
                if (scored == null) {
                    return new Answer(0);
                }
                for (int i = 0; i < batch.size(); i++) {
                    String side = meaning.decides() ? Boolean.toString(scored.positive()[i]) : "";
                    answer.set(
                            at++, scored.scores()[i], meaning.task() == Task.MULTICLASS ? scored.predicted(i) : side);
                }
            }
            return answer;
        }
    }
}
