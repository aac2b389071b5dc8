package io.qstress.internal.cli;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Checked;
import io.qstress.internal.job.Job;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Secrets;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Parameters;

@CommandLine.Command(name = "check", description = "Validates a job against its data, and writes nothing.")
final class CheckCommand extends SparkCommand {
    @Parameters(paramLabel = "JOB", description = "The job file, as a path or a Hadoop URI.")
    private String file = "";

    @Override
    int run() {
        Located located = job(file, List.of());
        Job job = located.job();
        Checked checked = located.root().check(() -> job.stress().get().check(requireNonNull(job.output())));
        checked.warnings().forEach(warning -> say("warning: " + warning));
        int thetas = checked.thetas().size();
        String work = thetas == 0
                ? " and no stress. A run would write its results"
                : ", " + thetas + (thetas == 1 ? " value" : " values") + " of theta. A run would write "
                        + Numbers.count(checked.rowsToWrite()) + " rows";
        out().println("The job is valid: " + Numbers.count(checked.rows()) + " rows" + work + " to "
                + Secrets.redact(job.written().get(0)) + ".");
        return Main.DONE;
    }
}
