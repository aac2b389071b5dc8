package io.qstress.internal.search;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.scoring.ScoringPass;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.RowSample;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Followers;
import io.qstress.internal.variant.Rewrite;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;

/**
 * The rows that a search looks at: the whole table where that is small, and else a seeded sample. They stay on the executors until this is closed.
 *
 * @param count the whole table's rows
 */
public record SearchRows(Table table, long count, Objective objective, RowSample.Kept sample) implements AutoCloseable {
    private static final String TRUTH = Sql.HIDDEN + "truth";

    /**
     * Takes the sample, with the columns that may move and all that the objective reads.
     *
     * @param size about how many rows it has. A table of up to half as many again is taken whole
     */
    public static SearchRows of(
            Table table, Objective objective, Followers followers, List<Field> columns, int size, long seed) {
        return Stages.run(table.spark(), "Sampling the rows to search", () -> {
            long count = table.rows().count();
            if (count == 0) {
                throw Table.empty();
            }
            List<String> read =
                    Rewrite.none(table).needs(followers.withSources(Lists.concat(objective.reads(), columns)));
            List<String> names = Stream.concat(
                            read.stream(), Stream.concat(Stream.ofNullable(table.weight()), Stream.of(TRUTH)))
                    .distinct()
                    .toList();
            int wanted = count <= size + size / 2 ? (int) count : size;
            return new SearchRows(
                    table,
                    count,
                    objective,
                    RowSample.kept(table.rows().withColumn(TRUTH, objective.truth()), names, count, wanted, seed));
        });
    }

    /** Whether the search sees every row. */
    public boolean isWhole() {
        return sample.count() == count;
    }

    /** The refusal of a metric in which none of these rows takes part. */
    public InvalidJobException noValue() {
        return new InvalidJobException(
                "Cannot search for the worst " + objective.gains().name() + ": it has no value "
                        + (isWhole()
                                ? "on the untouched rows."
                                : "in any of the " + Numbers.count(sample.count())
                                        + " rows that were sampled for the search. If it is about a few rows, keep only those with input.where.")
                        + " Check that the model scores the rows, and that they have what the metric reads.");
    }

    /** The table with the searched rows alone. It lacks the columns that the search does not read. */
    public Table sampled() {
        return table.over(sample.rows());
    }

    /** Plans a pass over the searched rows, for any variants of some moves. Its inputs are those of {@link RowGains}, and then the given ones. */
    public ScoringPass pass(Scoring scoring, List<Column> inputs) {
        return scoring.over(sample.rows()).pass(inputs(col(TRUTH), inputs));
    }

    /** The same over every row of the table. */
    public ScoringPass passOverAll(Scoring scoring) {
        return scoring.pass(inputs(objective.truth(), List.of()));
    }

    public Scoring scoring(Rewrite moves) {
        return Scoring.of(objective.models(), objective.own(), moves);
    }

    private List<Column> inputs(Column truth, List<Column> others) {
        return Lists.concat(List.of(table.weights().orElse(lit(1.0)), truth), others);
    }

    @Override
    public void close() {
        sample.close();
    }
}
