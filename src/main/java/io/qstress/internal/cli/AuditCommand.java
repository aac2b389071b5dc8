package io.qstress.internal.cli;

import io.qstress.internal.job.Job;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine;
import picocli.CommandLine.Parameters;

@CommandLine.Command(name = "audit", description = "Finds a model's weaknesses on a table, with no job file.")
final class AuditCommand extends RunningCommand {
    @Parameters(paramLabel = "DATA", description = DescribeCommand.DATA)
    private String data = "";

    @CommandLine.Mixin
    private ModelOptions model = new ModelOptions();

    @Override
    Located locate(List<String> output) {
        SparkSession spark = spark(isTable(data) || mayNameTable(Map.of()));
        List<String> keys = Lists.concat(List.of(dataSetting("input", data)), model.settings(places(), spark));
        Node root = settings("the command line", Map.of("audit", Map.of()), Lists.concat(keys, output));
        ModelOptions.require(root, "audit a table");
        root.get("output").get("path").or(places().given("out/audit"));
        return located(root, root.check(() -> Job.read("audit", root, places(), spark)));
    }
}
