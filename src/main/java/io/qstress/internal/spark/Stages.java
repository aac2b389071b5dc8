package io.qstress.internal.spark;

import io.qstress.api.InvalidJobException;
import io.qstress.api.ModelFailedException;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Names the Spark jobs of a step, for the Spark UI and for the command line's progress. */
public final class Stages {
    public static final String PROPERTY = "qstress.stage";

    private static final String DESCRIPTION = "spark.job.description";

    private Stages() {}

    public static JavaSparkContext context(Dataset<Row> rows) {
        return JavaSparkContext.fromSparkContext(rows.sparkSession().sparkContext());
    }

    /** Runs a step. Where a task found the input wrong or the model failed, that complaint is thrown instead of Spark's wrapping. */
    public static <T> T run(SparkSession spark, String name, Supplier<T> step) {
        JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
        String stage = context.getLocalProperty(PROPERTY);
        String description = context.getLocalProperty(DESCRIPTION);
        context.setLocalProperty(PROPERTY, name);
        context.setLocalProperty(DESCRIPTION, "qstress: " + name);
        try {
            return step.get();
        } catch (Exception e) {
            for (Throwable cause = e; cause != null; cause = cause.getCause()) {
                if (cause instanceof InvalidJobException || cause instanceof ModelFailedException) {
                    throw (RuntimeException) cause;
                }
            }
            throw e;
        } finally {
            context.setLocalProperty(PROPERTY, stage);
            context.setLocalProperty(DESCRIPTION, description);
        }
    }
}
