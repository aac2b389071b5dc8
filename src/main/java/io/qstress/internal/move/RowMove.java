package io.qstress.internal.move;

import static org.apache.spark.sql.functions.lit;

import io.qstress.api.Perturbation;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.block.Schedule;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.DataType;

/** A move of values, bound to one table. It may read any of the untouched columns. */
public interface RowMove {
    /**
     * What a move is bound to.
     *
     * @param states the broadcast {@link ValueMove#state() states} of all moves
     * @param index this move's place among those
     * @param type the type that its column has after the moves of any stress
     */
    record Context(Table table, long seed, Schedule schedule, Broadcast<Object[]> states, int index, DataType type) {
        /** A row's own random number for moving a column, as a long. It is the same at every θ and in any partition. */
        public Column hash(String column) {
            return hash(table, lit(seed), lit(column.toLowerCase(Locale.ROOT)));
        }

        public static Column hash(Table table, Column... salt) {
            return Sql.hash(table.rows(), Lists.map(id(table), Field::faithful), salt);
        }

        private static List<Field> id(Table table) {
            return table.id().isEmpty() ? table.fields() : Lists.map(table.id(), table::field);
        }

        /** The columns that choose a perturbation's rows, and those that are hashed if it needs that. */
        public List<Field> reads(Perturbation perturbation, boolean hashes) {
            return Stream.concat(
                            perturbation.where().stream().flatMap(where -> table.reads(where).stream()),
                            hashes ? id(table).stream() : Stream.of())
                    .toList();
        }
    }

    /**
     * A move that sends numbers to numbers, as it is made on one row at a time.
     *
     * @param ranked the value that it takes: null outside its subgroup, and NaN where it is missing
     * @param tieBreak the hash that spreads ties, else 0
     */
    record Numeric(Column ranked, Column tieBreak, Mover mover) {}

    /** The move inside a task. It adds what it reads to the values that the task fetches. */
    BlockMove inTask(Fetch fetch);

    /** The moved value at one of the move's θ, inside Spark's plan. */
    Column at(Column value, int position);

    /** The same in whichever variant a column names, by the move's schedule. */
    Column in(Column value, Column variant);

    /** The untouched columns that it reads, besides its own. */
    List<Field> reads();

    default Optional<Numeric> numeric() {
        return Optional.empty();
    }
}
