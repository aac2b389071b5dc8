package io.qstress.internal.cli;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Storage;
import io.qstress.internal.job.Job;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@CommandLine.Command(name = "compare", description = "Explains why a model's metrics differ on a later table.")
final class CompareCommand extends RunningCommand {
    @Parameters(index = "0", paramLabel = "EARLIER", description = DescribeCommand.DATA)
    private String earlier = "";

    @Parameters(index = "1", paramLabel = "LATER", description = "The later table, in any of the same forms.")
    private String later = "";

    @Option(
            names = "--model",
            paramLabel = "FILE",
            description = "The model's file or folder. For any other model, use --set, as in model.sql=...")
    private @Nullable String model;

    @Option(
            names = "--label",
            paramLabel = "COLUMN",
            description = "The column of true outcomes. The later table may lack it.")
    private @Nullable String label;

    @Override
    Located locate(List<String> output) {
        SparkSession spark = spark(isTable(earlier) || isTable(later) || mayNameTable(Map.of()));
        List<String> keys = new ArrayList<>(List.of(dataSetting("input", earlier), dataSetting("drift", later)));
        Optional.ofNullable(model)
                .ifPresent(file ->
                        keys.add("model." + ModelFiles.key(places().given(file), Storage.hadoop(spark)) + "=" + file));
        Optional.ofNullable(label).ifPresent(column -> keys.add("model.label=" + column));
        Node root = settings("the command line", Map.of(), Lists.concat(keys, output));
        if (!root.get("model").present() || root.get("model").keys().equals(Set.of("label"))) {
            throw new InvalidJobException(
                    "Cannot compare two tables without a model: give its file in --model, or an expression with --set model.sql=...");
        }
        root.get("output").get("path").or(places().given("out/compare"));
        return located(root, root.check(() -> Job.read("compare", root, places(), spark)));
    }
}
