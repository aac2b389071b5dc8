package io.qstress.internal.spark;

import io.qstress.internal.marginal.Partial;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.text.Lists;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** Runs the scans that some columns' summaries ask for, all columns together. Each scan reads only what is still open. */
public final class Summaries {
    /** Values wait in blocks, long enough that one column's tables stay in the processor's cache while it takes them. */
    private static final int BLOCK = 1 << 16;

    private static final int WAITING_IN_ALL = 1 << 21;

    /** Beyond 100 columns Spark copies each row from step to step, which costs more than several narrower scans do. */
    private static final int TOGETHER = 40;

    /** The code of about so many is as long as the JVM compiles. Longer code is interpreted, at a tenth of the speed. */
    private static final int MOST_OPERATIONS = 100;

    private static final Pattern OPERATION = Pattern.compile("\\(|\\bWHEN\\b");
    /** Well below the 64 MB that Kryo's buffer holds by default. */
    private static final long LARGEST_RESULT = 48 << 20;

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
        SummaryShelf shelf = table.shelf();
        return shelf == null
                ? scanned(table, stage, requests)
                : shelf.of(requests, open -> scanned(table, stage, open));
    }

    private static Found scanned(Table table, String stage, List<Request> requests) {
        List<Summary> summaries =
                Lists.map(requests, request -> new Summary(request.name(), request.needs(), requests.size()));
        // The scans of the same columns share a plan, which on a wide table costs as much as many rows do.
        Map<List<Integer>, JavaRDD<Row>> feeds = new HashMap<>();
        int[] operations = requests.stream()
                .mapToInt(request -> (int)
                        OPERATION.matcher(request.value().toString()).results().count())
                .toArray();
        long rows = 0;
        for (int scan = 1; ; scan++) {
            int[] open = Lists.indexes(summaries.size(), c -> summaries.get(c).next() != null);
            if (open.length == 0) {
                return new Found(rows, summaries);
            }
            for (int[] some : together(open, operations, table)) {
                Summary.Pass[] scans = Arrays.stream(some)
                        .mapToObj(c -> summaries.get(c).next())
                        .toArray(Summary.Pass[]::new);
                List<Integer> places = Arrays.stream(some).boxed().toList();
                State all = Stages.run(
                        table.spark(),
                        stage + ", scan " + scan,
                        () -> scan(
                                table,
                                feeds.computeIfAbsent(
                                        places,
                                        unused -> feed(
                                                table,
                                                places.stream()
                                                        .map(c ->
                                                                requests.get(c).value()))),
                                scans));
                if ((scan > 1 || some[0] != open[0]) && all.rows != rows) {
                    throw Summary.changed("the row count");
                }
                rows = all.rows;
                IntStream.range(0, some.length)
                        .parallel()
                        .forEach(i -> summaries.get(some[i]).accept(all.partials[i]));
            }
        }
    }

    /** The open requests that share each scan. All share one, unless narrower scans read fewer columns. */
    private static List<int[]> together(int[] open, int[] operations, Table table) {
        List<int[]> scans = new ArrayList<>();
        for (int from = 0, to; from < open.length; from = to) {
            int sum = operations[open[from]];
            for (to = from + 1;
                    to < open.length && to - from < TOGETHER && sum + operations[open[to]] <= MOST_OPERATIONS;
                    to++) {
                sum += operations[open[to]];
            }
            scans.add(Arrays.copyOfRange(open, from, to));
        }
        return scans.size() == 1 || isColumnar(table) ? scans : List.of(open);
    }

    /** Whether a scan of some columns leaves the others unread. */
    private static boolean isColumnar(Table table) {
        String[] files = table.rows().inputFiles();
        return files.length > 0 && Stream.of(files).allMatch(file -> file.matches("(?i).*\\.(parquet|orc)"));
    }

    private static JavaRDD<Row> feed(Table table, Stream<Column> values) {
        return ColumnFeed.of(
                table.rows(), Stream.concat(table.weights().stream(), values).toList());
    }

    private static State scan(Table table, JavaRDD<Row> rows, Summary.Pass[] scans) {
        Broadcast<Summary.Pass[]> shared = Stages.context(table.rows()).broadcast(scans);
        boolean weighted = table.weight() != null;
        JavaRDD<State> states = Tree.fewTasks(rows)
                .mapPartitions(part ->
                        List.of(new Blocks(shared.value(), weighted).read(part)).iterator());
        long bytes = Arrays.stream(scans).mapToLong(Summary.Pass::bytes).sum();
        State all = bytes > LARGEST_RESULT
                ? mergeByColumn(states, scans)
                : Tree.merge(states, bytes, State::merge).orElseGet(() -> new State(scans));
        shared.destroy();
        return all;
    }

    /** Each column's partials meet on an executor of their own, so that no task's result is larger than one of them. */
    private static State mergeByColumn(JavaRDD<State> states, Summary.Pass[] scans) {
        State all = new State(scans);
        JavaRDD<State> columns = states.flatMap(state -> IntStream.range(0, state.partials.length)
                .mapToObj(state::column)
                .iterator());
        for (State column : columns.keyBy(state -> state.first)
                .reduceByKey(State::merge, scans.length)
                .values()
                .collect()) {
            all.partials[column.first] = column.partials[0];
            all.rows = column.rows;
        }
        return all;
    }

    /** Gathers a task's values by column. Where there are weights, a row's weight comes before its values. */
    private static final class Blocks implements ColumnFeed.Sink {
        private final State state;
        private final int first;
        private final double[][] values;
        private final double @Nullable [][] weights;
        private final int[] sizes;
        private double weight;

        Blocks(Summary.Pass[] scans, boolean weighted) {
            state = new State(scans);
            first = weighted ? 1 : 0;
            int block = Math.min(BLOCK, WAITING_IN_ALL / scans.length);
            values = new double[scans.length][block];
            weights = weighted ? new double[scans.length][block] : null;
            sizes = new int[scans.length];
        }

        State read(Iterator<Row> rows) {
            ColumnFeed.drain(rows, this);
            for (int c = 0; c < sizes.length; c++) {
                flush(c);
                state.partials[c].pack();
            }
            return state;
        }

        @Override
        public void startRow() {
            state.rows++;
        }

        @Override
        public void accept(int column, double value) {
            int c = column - first;
            if (c < 0) {
                weight = value;
                return;
            }
            if (weights != null) {
                weights[c][sizes[c]] = weight;
            }
            values[c][sizes[c]++] = value;
            if (sizes[c] == values[c].length) {
                flush(c);
            }
        }

        private void flush(int c) {
            state.partials[c].add(values[c], weights == null ? null : weights[c], sizes[c]);
            sizes[c] = 0;
        }
    }

    private static final class State implements Serializable {

        private final int first;
        private final Partial[] partials;
        private long rows;

        State(Summary.Pass[] scans) {
            this(0, 0, Arrays.stream(scans).map(Summary.Pass::start).toArray(Partial[]::new));
        }

        private State(int first, long rows, Partial... partials) {
            this.first = first;
            this.rows = rows;
            this.partials = partials;
        }

        State column(int c) {
            return new State(c, rows, partials[c]);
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
