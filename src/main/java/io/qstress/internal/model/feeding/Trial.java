package io.qstress.internal.model.feeding;

import io.qstress.internal.model.Binding;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.jspecify.annotations.Nullable;

/** A table's first rows, which a model scores in other batches, or with other texts in one column. */
interface Trial {
    /**
     * One batch to score.
     *
     * @param rows the places of some of the first rows
     * @param column the place in a row of the text to replace, or -1
     * @param texts all the rows are scored with the first of these, then with the second, and so on
     * @param mayFail whether a model that fails on this batch may still be sound
     */
    record Question(int[] rows, int column, List<@Nullable String> texts, boolean mayFail) implements Serializable {
        static Question of(IntStream rows, boolean mayFail) {
            return new Question(rows.toArray(), -1, List.of(), mayFail);
        }

        List<Row> batch(List<Row> first) {
            if (column < 0) {
                return Arrays.stream(rows).mapToObj(first::get).toList();
            }
            List<Row> batch = new ArrayList<>();
            for (String text : texts) {
                for (int r : rows) {
                    @Nullable Object[] values = new Object[first.get(r).length()];
                    Arrays.setAll(values, c -> c == column ? text : first.get(r).get(c));
                    batch.add(RowFactory.create(values));
                }
            }
            return batch;
        }
    }

    /** What a model made of a batch. It is no record, since a task returns it. */
    final class Answer implements Serializable {

        /** NaN where a row has no score. There are none where the model failed. */
        final double[] scores;

        /** Empty texts where the model makes no decisions of its own. */
        final String[] decisions;

        Answer(int rows) {
            scores = new double[rows];
            decisions = new String[rows];
        }

        boolean failed() {
            return scores.length == 0;
        }

        void set(int row, double score, String decision) {
            scores[row] = Double.isFinite(score) ? score : Double.NaN;
            decisions[row] = Double.isFinite(score) ? decision : "";
        }

        /** Whether a row of this answer has the decision of another answer's row, and its score but for rounding. */
        boolean agrees(int row, Answer other, int otherRow, double slack) {
            double own = scores[row];
            double theirs = other.scores[otherRow];
            return decisions[row].equals(other.decisions[otherRow])
                    && Double.isNaN(own) == Double.isNaN(theirs)
                    && !(Math.abs(own - theirs) > slack + 1e-5 * Math.abs(own));
        }

        double range() {
            var found = Arrays.stream(scores).filter(Double::isFinite).summaryStatistics();
            return found.getCount() == 0 ? 0 : found.getMax() - found.getMin();
        }
    }

    /** A model's inputs in the table's first rows. The more inputs it has, the fewer rows are taken. */
    static List<Row> firstRows(List<Column> inputs, Binding binding) {
        return binding.firstRows(inputs, Math.max(50, Math.min(200, 20_000 / Math.max(1, inputs.size()))));
    }

    List<Row> rows();

    /** An answer for each question, in order. */
    List<Answer> ask(List<Question> questions);
}
