package io.qstress.internal.cli;

import io.qstress.internal.spark.Table;
import java.io.PrintWriter;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkEnv;
import org.apache.spark.sql.RuntimeConfig;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * The Spark that a command runs on.
 *
 * @param owned whether the command started it, and so stops it
 */
record CommandSession(SparkSession spark, Progress progress, boolean owned) {
    static CommandSession start(
            @Nullable String master, Map<String, String> properties, boolean tables, PrintWriter err) {
        SparkConf conf = new SparkConf().setIfMissing("spark.app.name", "qstress");
        properties.forEach(conf::set);
        if (conf.contains("spark.remote")
                || System.getenv("SPARK_REMOTE") != null
                || String.valueOf(master).startsWith("sc://")) {
            throw Table.underConnect();
        }
        conf.set("spark.api.mode", "classic");
        conf.setMaster(master != null ? master : conf.get("spark.master", "local[*]"));
        // So that a job means the same on Spark 3.5 and 4.
        conf.setIfMissing("spark.sql.ansi.enabled", "false").setIfMissing("spark.ui.showConsoleProgress", "false");
        // Spark would take a ${name} in a user's expression for one of its variables.
        conf.setIfMissing("spark.sql.variable.substitute", "false");
        conf.setIfMissing("spark.executorEnv.ORT_DISABLE_TELEMETRY", "1");
        if (conf.get("spark.master").matches("local(\\[.*)?")) {
            conf.setIfMissing("spark.driver.bindAddress", "127.0.0.1")
                    .setIfMissing("spark.driver.host", "127.0.0.1")
                    .setIfMissing("spark.ui.enabled", "false");
        }
        if (tables && hasHive()) {
            conf.setIfMissing("spark.sql.catalogImplementation", "hive");
        }
        boolean owned = !running();
        SparkSession spark = SparkSession.builder().config(conf).getOrCreate();
        Progress progress = new Progress(err, System.getenv("QSTRESS_TERMINAL") != null, null);
        spark.sparkContext().addSparkListener(progress);
        return new CommandSession(spark, progress, owned);
    }

    /** A notebook or a platform's job runner may have started Spark already. */
    static boolean running() {
        return SparkEnv.get() != null;
    }

    private static boolean hasHive() {
        return CommandSession.class
                        .getClassLoader()
                        .getResource("org/apache/spark/sql/hive/HiveSessionStateBuilder.class")
                != null;
    }

    /** Whether a table of this name would be in a catalog that ends with the command. */
    boolean forgets(String table) {
        String catalog = table.contains(".") ? table.substring(0, table.indexOf('.')) : "";
        RuntimeConfig conf = spark.conf();
        Predicate<String> builtIn =
                name -> conf.get("spark.sql.catalog." + name, "builtin").equals("builtin");
        return owned
                && !conf.get("spark.sql.catalogImplementation", "in-memory").equals("hive")
                && Stream.of(catalog, spark.catalog().currentCatalog()).allMatch(builtIn);
    }

    void close() {
        spark.sparkContext().removeSparkListener(progress);
        progress.clear();
        if (owned) {
            spark.stop();
        }
    }
}
