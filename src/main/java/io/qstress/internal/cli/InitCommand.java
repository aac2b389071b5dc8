package io.qstress.internal.cli;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.job.Job;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Secrets;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine;
import picocli.CommandLine.Parameters;

@CommandLine.Command(name = "init", description = "Prints a commented job for some data, which runs as it is.")
final class InitCommand extends SparkCommand {
    @Parameters(paramLabel = "DATA", description = DescribeCommand.DATA)
    private String data = "";

    @CommandLine.Mixin
    private ModelOptions model = new ModelOptions();

    @Override
    int run() {
        SparkSession spark = spark(isTable(data));
        Node withModel = data(data, model.settings(places(), spark));
        if (ModelOptions.namesModel(withModel)) {
            return initAudit(withModel, spark);
        } else if (withModel.get("model").present()) {
            ModelOptions.require(withModel, "use --label");
        }
        Node root = data(data, List.of());
        OpenedTable opened = open(root);
        List<Profile> profiles = profile(opened);
        List<String> hints = Lists.concat(
                Lists.map(opened.warnings(), Secrets::redactMessage),
                Lists.flatMap(profiles, profile -> profile.typeHints()));
        // A table whose numbers all have units gets a job that declares them.
        List<?> declared = profiles.stream()
                .filter(profile -> profile.units() != null)
                .map(profile -> Json.object("column", profile.field().name(), "type", "double"))
                .toList();
        if (profiles.stream().noneMatch(Profile::hasNumbers) && !declared.isEmpty()) {
            root = data(data, List.of("input.types=" + Json.compact(declared)));
            opened = open(root);
            profiles = profile(opened);
        }
        FirstJob job = FirstJob.of(opened.table(), profiles)
                .orElseThrow(() -> new InvalidJobException("Cannot write a job for " + Secrets.redact(data)
                        + ": it has no numeric column with values. See what describe shows."));
        out().print(job.text(
                (Map<?, ?>)
                        requireNonNull(Secrets.redactTree("", root.get("input").resolved())),
                hints));
        out().flush();
        return Main.DONE;
    }

    /** The job of a table that has a model. It is tried first, so that a model which cannot be fed is told now. */
    private int initAudit(Node root, SparkSession spark) {
        Job job = located(root.only("input", "model"), root.check(() -> Job.read("init", root, places(), spark)))
                .job();
        root.check(() -> job.stress().get().check()).warnings().forEach(warning -> say("warning: " + warning));
        out().print(FirstAudit.text((Map<?, ?>) requireNonNull(Secrets.redactTree("", job.resolved()))));
        out().flush();
        return Main.DONE;
    }
}
