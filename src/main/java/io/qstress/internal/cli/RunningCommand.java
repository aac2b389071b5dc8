package io.qstress.internal.cli;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.job.Job;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.words.GateSentences;
import io.qstress.internal.words.Sentences;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What the commands that run a job share: where it writes, what is printed, and the exit code. */
abstract class RunningCommand extends SparkCommand {
    @Option(names = "--out", paramLabel = "DIR", description = "The output folder, in place of output.path.")
    private @Nullable String folder;

    @Option(names = "--overwrite", description = "Replaces an earlier run's output.")
    private boolean overwrite;

    @Option(
            names = "--exit-zero",
            description = "Exits 0 even if a gate fails. Read \"passed\" in results.json instead.")
    private boolean exitZero;

    /** Reads the job, with some more settings. */
    abstract Located locate(List<String> settings);

    @Override
    final int run() {
        Located located = locate(outputSettings(folder, overwrite));
        Job job = located.job();
        Results results = located.root().check(() -> job.stress().get().run(requireNonNull(job.output())));
        if (located.root().get("input").get("where").present()) {
            say("input.where keeps " + Numbers.count(results.rows()) + " rows.");
        }
        Optional.ofNullable(results.model())
                .filter(model -> model.reconciled() != null)
                .map(Sentences::reconciled)
                .ifPresent(this::say);
        ResultsText.print(out(), results, this::say);
        if (!results.passed()) {
            say(new GateSentences(results).headline() + ", as the first lines tell.");
        }
        say("Wrote " + job.written().get(0) + ". Open report.html in it."
                + (results.audit() == null ? "" : " job.conf there is the job that ran, as a start for your own."));
        return results.passed() || exitZero ? Main.DONE : Main.GATE_FAILED;
    }

    static List<String> outputSettings(@Nullable String folder, boolean overwrite) {
        return Stream.concat(
                        Stream.ofNullable(folder).map(path -> "output.path=" + path),
                        overwrite ? Stream.of("output.overwrite=true") : Stream.of())
                .toList();
    }
}
