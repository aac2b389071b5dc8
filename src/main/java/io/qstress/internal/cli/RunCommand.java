package io.qstress.internal.cli;

import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Parameters;

@CommandLine.Command(name = "run", description = "Does what a job file says.")
final class RunCommand extends RunningCommand {
    @Parameters(paramLabel = "JOB", description = "The job file, as a path or a Hadoop URI.")
    private String file = "";

    @Override
    Located locate(List<String> settings) {
        return job(file, settings);
    }
}
