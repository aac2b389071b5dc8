package io.qstress.internal.cli;

import io.qstress.internal.job.Job;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine;
import picocli.CommandLine.Parameters;

@CommandLine.Command(name = "compare", description = "Explains why a model's metrics differ on a later table.")
final class CompareCommand extends RunningCommand {
    @Parameters(index = "0", paramLabel = "EARLIER", description = DescribeCommand.DATA)
    private String earlier = "";

    @Parameters(
            index = "1",
            paramLabel = "LATER",
            description = "The later table, in any of the same forms. It may lack the label.")
    private String later = "";

    @CommandLine.Mixin
    private ModelOptions model = new ModelOptions();

    @Override
    Located locate(List<String> output) {
        SparkSession spark = spark(isTable(earlier) || isTable(later) || mayNameTable(Map.of()));
        List<String> keys = new ArrayList<>(List.of(dataSetting("input", earlier), dataSetting("drift", later)));
        keys.addAll(model.settings(places(), spark));
        Node root = settings("the command line", Map.of(), Lists.concat(keys, output));
        ModelOptions.require(root, "compare two tables");
        root.get("output").get("path").or(places().given("out/compare"));
        return located(root, root.check(() -> Job.read("compare", root, places(), spark)));
    }
}
