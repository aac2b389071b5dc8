package io.qstress.bench;

import static org.apache.spark.sql.functions.expr;

import org.apache.spark.sql.SaveMode;

/** Starts one benchmark, or one of the peers that run as a process of their own. */
public final class Bench {
    private Bench() {}

    public static void main(String[] arguments) throws Exception {
        System.setProperty("log4j2.configurationFile", "classpath:io/qstress/internal/cli/quiet.properties");
        java.util.logging.Logger.getLogger("").setLevel(java.util.logging.Level.OFF);
        switch (arguments[0]) {
            case "solver" -> SolverBench.run();
            case "summary" -> SummaryBench.run();
            case "rewrite" -> RewriteBench.run();
            case "python" -> PythonBench.run();
            case "trees" -> TreesBench.run();
            case "worst" -> TreesBench.worst();
            case "drift" -> DriftBench.run();
            case "validation" -> ValidationBench.run();
            case "growth" -> GrowthBench.run();
            case "forest" -> TreesBench.forest();
            case "walk" -> WalkBench.run();
            case "onnx" -> OnnxBench.run();
            case "audit" -> QueryBench.run();
            case "columns" -> ColumnsBench.run();
            case "query" -> QueryBench.query();
            case "width" -> WidthBench.run();
            case "scale" -> ScaleBench.run();
            case "studies" -> StudiesBench.run();
            case "copy" ->
                Tables.spark()
                        .read()
                        .parquet(arguments[1])
                        .write()
                        .mode(SaveMode.Overwrite)
                        .parquet(arguments[2]);
            case "count" -> Race.check(Tables.spark().range(10).count() == 10, "ten rows");
            case "percentile" ->
                System.out.println(Tables.main()
                        .agg(expr("percentile_disc(0.8) WITHIN GROUP (ORDER BY x)"))
                        .head()
                        .getDouble(0));
            default ->
                throw new IllegalArgumentException(
                        "Choose from solver, summary, rewrite, audit, onnx, python, trees, worst, drift, validation, growth, forest, walk, columns, width, scale and studies.");
        }
    }
}
