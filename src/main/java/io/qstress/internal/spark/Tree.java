package io.qstress.internal.spark;

import java.util.Optional;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function2;

/** Merges the tasks' states as a tree, so that what reaches the driver is bounded whatever the number of partitions. */
public final class Tree {
    private static final long DRIVER_BYTES = 1 << 27;
    private static final int MOST_BRANCHES = 32;
    private static final int LEAST_TASKS = 64;
    private static final int TASKS_PER_CORE = 8;

    private Tree() {}

    /**
     * Joins small partitions, with no shuffle, since each task pays for a state of its own. A cluster that grows on
     * demand may have few cores yet, so the limit follows the most that it may have.
     */
    public static <T> JavaRDD<T> fewTasks(JavaRDD<T> rows) {
        SparkConf conf = rows.context().getConf();
        long cores = conf.getBoolean("spark.dynamicAllocation.enabled", false)
                ? (long) conf.getInt("spark.dynamicAllocation.maxExecutors", 1000)
                        * conf.getInt("spark.executor.cores", 1)
                : 0;
        long most = Math.max(
                LEAST_TASKS, TASKS_PER_CORE * Math.max(cores, rows.context().defaultParallelism()));
        return rows.getNumPartitions() > most ? rows.coalesce((int) most) : rows;
    }

    /** Merges one state from each partition, of at most about {@code bytes} each. Empty where there is no partition. */
    public static <S> Optional<S> merge(JavaRDD<S> states, long bytes, Function2<S, S, S> merge) {
        int partitions = states.getNumPartitions();
        if (partitions == 0) {
            return Optional.empty();
        }
        double branches = Math.max(2, Math.min(MOST_BRANCHES, DRIVER_BYTES / Math.max(1, bytes)));
        int depth = (int) Math.ceil(Math.log(partitions) / Math.log(branches));
        return Optional.of(states.treeReduce(merge, Math.max(1, depth)));
    }
}
