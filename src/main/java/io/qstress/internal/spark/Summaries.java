package io.qstress.internal.spark;

import io.qstress.internal.marginal.Partial;
import io.qstress.internal.marginal.Summary;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Runs the scans that some columns' summaries ask for, all columns together. Each scan reads only what is still open. */
public final class Summaries {
    private static final int BLOCK = 512;

    /**
     * A column to summarize.
     *
     * @param name what messages call it
     * @param value a double: null in a row that does not count, and not finite in one whose value is missing
     * @param needs what must be exact
     */
    public record Request(String name, Column value, Summary.Needs needs) {}

    /**
     * @param rows the table's rows
     * @param columns one for each request
     */
    public record Found(long rows, List<Summary> columns) {}

    private Summaries() {}

    public static Found of(Table table, String stage, List<Request> requests) {
        List<Summary> summaries = requests.stream()
                .map(request -> new Summary(request.name(), request.needs(), requests.size()))
                .toList();
        long rows = 0;
        for (int scan = 1; ; scan++) {
            int[] open = IntStream.range(0, summaries.size())
                    .filter(c -> summaries.get(c).next() != null)
                    .toArray();
            if (open.length == 0) {
                return new Found(rows, summaries);
            }
            Summary.Scan[] scans =
                    Arrays.stream(open).mapToObj(c -> summaries.get(c).next()).toArray(Summary.Scan[]::new);
            List<Column> values =
                    Arrays.stream(open).mapToObj(c -> requests.get(c).value()).toList();
            State all = Stages.run(table.spark(), stage + ", scan " + scan, () -> scan(table, values, scans));
            if (scan > 1 && all.rows != rows) {
                throw Summary.changed("the row count");
            }
            rows = all.rows;
            IntStream.range(0, open.length).forEach(i -> summaries.get(open[i]).accept(all.partials[i]));
        }
    }

    private static State scan(Table table, List<Column> values, Summary.Scan[] scans) {
        Broadcast<Summary.Scan[]> shared = Stages.context(table.rows()).broadcast(scans);
        boolean weighted = table.weight() != null;
        Dataset<Row> columns = table.rows()
                .select(Stream.concat(values.stream(), table.weights().stream()).toArray(Column[]::new));
        JavaRDD<State> states = Tree.fewTasks(columns.javaRDD())
                .mapPartitions(
                        rows -> List.of(read(rows, shared.value(), weighted)).iterator());
        State all = Tree.merge(
                        states,
                        Arrays.stream(scans).mapToLong(Summary.Scan::bytes).sum(),
                        State::merge)
                .orElseGet(() -> new State(scans));
        shared.destroy();
        return all;
    }

    private static State read(Iterator<Row> rows, Summary.Scan[] scans, boolean weighted) {
        State state = new State(scans);
        int width = scans.length;
        double[][] values = new double[width][BLOCK];
        double[][] weights = new double[width][BLOCK];
        int[] sizes = new int[width];
        while (rows.hasNext()) {
            for (int n = 0; n < BLOCK && rows.hasNext(); n++, state.rows++) {
                Row row = rows.next();
                double weight = weighted ? row.getDouble(width) : 1;
                for (int c = 0; c < width; c++) {
                    if (row.get(c) instanceof Double value) {
                        weights[c][sizes[c]] = weight;
                        values[c][sizes[c]++] = value;
                    }
                }
            }
            for (int c = 0; c < width; c++) {
                state.partials[c].add(values[c], weighted ? weights[c] : null, sizes[c]);
                sizes[c] = 0;
            }
        }
        Arrays.stream(state.partials).forEach(Partial::pack);
        return state;
    }

    private static final class State implements Serializable {
        private static final long serialVersionUID = 1L;

        private final Partial[] partials;
        private long rows;

        State(Summary.Scan[] scans) {
            partials = Arrays.stream(scans).map(Summary.Scan::start).toArray(Partial[]::new);
        }

        State merge(State other) {
            rows += other.rows;
            for (int c = 0; c < partials.length; c++) {
                partials[c].merge(other.partials[c]);
            }
            return this;
        }
    }
}
