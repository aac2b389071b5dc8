package io.qstress.internal.cli;

import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Transport;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.internal.job.InputKeys;
import io.qstress.internal.job.Job;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Secrets;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@CommandLine.Command(name = "apply", description = "Moves new rows with a saved map.")
final class ApplyCommand extends SparkCommand {
    @Parameters(
            index = "0",
            paramLabel = "TRANSPORT",
            description = "A transport.json, or the output folder that holds it.")
    private String file = "";

    @Parameters(index = "1", paramLabel = "DATA", description = DescribeCommand.DATA)
    private String data = "";

    @Option(names = "--theta", required = true, paramLabel = "T", description = "One of the saved intensities.")
    private double theta;

    @Option(
            names = "--stress",
            paramLabel = "NAME",
            description = "One of the saved stresses, where there are several.")
    private @Nullable String stress;

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "The output folder.")
    private String folder = "";

    @Option(names = "--overwrite", description = "Replaces an earlier output.")
    private boolean overwrite;

    @Override
    int run() {
        Node root = data(data, RunningCommand.outputSettings(folder, overwrite)).only("input", "output");
        String saved = places().given(file);
        Transport all = Transport.load(spark(false), saved);
        if (stress == null && all.stresses().size() > 1) {
            throw new InvalidJobException("Cannot tell which stress to apply: give --stress, with one of "
                    + Names.list(all.stresses()) + ".");
        }
        Transport transport = stress == null ? all : all.stress(stress);
        Input input = new InputKeys(spark(false), places()).read(root.get("input"));
        Output output = Job.output(root.get("output"), places()).sparing(saved);
        checkDurable(List.of(places().given(folder)));
        say("Input: " + input.detected());
        transport.apply(input, theta, output);
        out().println("Moved "
                + (transport.perturbations().isEmpty()
                        ? "the weights"
                        : Names.list(Lists.map(transport.perturbations(), Perturbation::column)))
                + " at theta = "
                + Numbers.exact(theta) + ". The rows are in "
                + Secrets.redact(places().given(folder)) + "/data.");
        return Main.DONE;
    }
}
