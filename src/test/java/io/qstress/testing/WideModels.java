package io.qstress.testing;

import io.qstress.api.Batch;
import io.qstress.api.Scorer;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.regression.LinearRegressionModel;
import org.apache.spark.sql.SparkSession;

/** A CSV table of many features, and one linear model of them all in each kind. */
public final class WideModels implements Scorer {
    public static final List<String> KINDS = List.of("sql", "onnx", "pipeline", "class", "command");
    private static final long serialVersionUID = 1L;

    public static double weight(int feature) {
        return (feature % 7 + 1) / 8.0;
    }

    @Override
    public double[] score(Batch batch) {
        double[] scores = new double[batch.size()];
        for (int f = 0; f < batch.features().size(); f++) {
            double[] numbers = batch.numbers(f);
            for (int i = 0; i < scores.length; i++) {
                scores[i] += weight(f) * numbers[i];
            }
        }
        return scores;
    }

    /**
     * Writes {@code in.csv}, with the features x0, x1, ... and the ids {@code id} and {@code g}, and returns the mean
     * score.
     */
    public static double table(Path folder, int rows, int features) throws IOException {
        Random random = new Random(features);
        double sum = 0;
        try (Writer out = Files.newBufferedWriter(folder.resolve("in.csv"))) {
            out.write("id,g," + String.join(",", names(features)) + "\n");
            for (int row = 0; row < rows; row++) {
                out.write(row + ",group" + row % 3);
                for (int f = 0; f < features; f++) {
                    double value = Math.round(100 * random.nextGaussian()) / 100.0;
                    sum += weight(f) * value;
                    out.write("," + value);
                }
                out.write("\n");
            }
        }
        return sum / rows;
    }

    /** Writes a job on that table, and its model. The job says nothing of what moves. */
    public static Path job(SparkSession spark, Path folder, String kind, int features) throws IOException {
        return Files.writeString(
                folder.resolve(kind + ".conf"),
                "input { path = in.csv, id = [id, g] }\ntheta = [1]\noutput { path = out, overwrite = true }\nmodel."
                        + kind + " = " + model(spark, folder, kind, features) + "\n");
    }

    /** Writes the model's files, and gives the value of its key in a job. */
    public static String model(SparkSession spark, Path folder, String kind, int features) throws IOException {
        double[] weights =
                IntStream.range(0, features).mapToDouble(WideModels::weight).toArray();
        return switch (kind) {
            case "sql" ->
                IntStream.range(0, features)
                        .mapToObj(f -> weights[f] + "D * x" + f)
                        .collect(Collectors.joining(" + ", "\"", "\""));
            case "onnx" ->
                Json.compact(new OnnxModels()
                        .input("X", OnnxModels.DOUBLE, -1, features)
                        .weights("W", OnnxModels.DOUBLE, features, 1, weights)
                        .node("MatMul", "X W", "y")
                        .output("y", OnnxModels.DOUBLE, -1, 1)
                        .save(folder.resolve("m.onnx")));
            case "pipeline" -> {
                Transformer[] stages = {
                    new VectorAssembler().setInputCols(names(features)).setOutputCol("features"),
                    new LinearRegressionModel("linear", Vectors.dense(weights), 0)
                };
                new PipelineModel("wide", stages)
                        .write()
                        .session(spark)
                        .overwrite()
                        .save(folder + "/pipeline");
                yield "pipeline";
            }
            case "class" -> WideModels.class.getName();
            case "python" -> {
                Files.writeString(
                        folder.resolve("linear.py"),
                        "def score(rows):\n    return rows.to_numpy(float) @ " + Arrays.toString(weights) + "\n");
                yield "\"linear.py:score\"";
            }
            default ->
                Json.compact(
                        List.of(
                                "awk",
                                "-F,",
                                "{ s = 0; for (i = 1; i <= NF; i++) s += ((i - 1) % 7 + 1) / 8 * $i; printf \"%.17g\\n\", s }"));
        };
    }

    /** A setting that adds 1 to every value of x0. */
    public static String move() {
        return "perturb=[{ column = x0, set = [{ level = 0, by = 1 }, { level = 1, by = 1 }], smoothing = stretch }]";
    }

    public static String[] names(int features) {
        return IntStream.range(0, features).mapToObj(f -> "x" + f).toArray(String[]::new);
    }

    /** Writes 200 rows of x0, x1 and x2, in eighths, which a float holds exactly. */
    public static void writeTable(Path file, long seed) throws IOException {
        Random random = new Random(seed);
        Files.write(
                file,
                Lists.indexed(
                        201,
                        row -> row == 0
                                ? "x0,x1,x2"
                                : random.doubles(3)
                                        .mapToObj(u -> Double.toString(Math.rint(64 * u) / 8))
                                        .collect(Collectors.joining(","))));
    }

    /** One model of those three columns, as the lines of a job for each kind. */
    public static List<String> ofEachKind(SparkSession spark, Path folder) throws IOException {
        List<String> models = new ArrayList<>();
        for (String kind : List.of("sql", "onnx", "pipeline", "class", "command")) {
            models.add("model { " + kind + " = " + model(spark, folder, kind, 3)
                    + (kind.matches("sql|pipeline") ? "" : ", features = [x0, x1, x2]") + " }");
        }
        return models;
    }
}
