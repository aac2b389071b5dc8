package io.qstress.internal.cli;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Secrets;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Parameters;

@CommandLine.Command(name = "init", description = "Prints a commented job for some data, which runs as it is.")
final class InitCommand extends SparkCommand {
    @Parameters(paramLabel = "DATA", description = DescribeCommand.DATA)
    private String data = "";

    @Override
    int run() {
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
}
