package io.qstress.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.internal.report.Provenance;
import io.qstress.internal.text.Secrets;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import picocli.CommandLine;

/** The command line. */
@CommandLine.Command(
        name = "qstress",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Main.Version.class,
        usageHelpWidth = 100,
        exitCodeOnExecutionException = Main.FAILED,
        description = "Moves the quantiles of a table's columns, and measures what a model does on the moved rows.",
        subcommands = {
            RunCommand.class,
            AuditCommand.class,
            CompareCommand.class,
            CheckCommand.class,
            DescribeCommand.class,
            InitCommand.class,
            ApplyCommand.class
        },
        exitCodeListHeading = "%nExit codes:%n",
        exitCodeList = {
            "0:done, and every gate holds",
            "2:the job or its input is wrong",
            "3:anything else failed",
            "4:done, all output written, and a gate failed"
        })
public final class Main {
    static final int DONE = 0;
    static final int INVALID = 2;
    static final int FAILED = 3;
    static final int GATE_FAILED = 4;

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"qstress " + Provenance.version()};
        }
    }

    private Main() {}

    /** On success it just returns, since a cluster manager may take any call to exit for a failure. */
    public static void main(String[] arguments) {
        int code;
        YarnDriver err = new YarnDriver(new OutputStreamWriter(System.err, UTF_8));
        Termination termination = Termination.bounded();
        try (termination) {
            code = execute(
                    new PrintWriter(new OutputStreamWriter(System.out, UTF_8), true),
                    new PrintWriter(err, true),
                    arguments);
        }
        if (code != DONE && YarnDriver.isThisJvm()) {
            throw err.failure(code);
        } else if (code != DONE) {
            System.exit(code);
        }
    }

    public static int execute(PrintWriter out, PrintWriter err, String... arguments) {
        CommandLine commands = new CommandLine(new Main())
                .setOut(out)
                .setErr(err)
                .setExpandAtFiles(false)
                .setParameterExceptionHandler((problem, unused) -> {
                    err.println("error: " + Secrets.redactMessage(String.valueOf(problem.getMessage())));
                    CommandLine.UnmatchedArgumentException.printSuggestions(problem, err);
                    err.println(
                            "See " + problem.getCommandLine().getCommandSpec().qualifiedName() + " --help.");
                    return INVALID;
                });
        if (arguments.length == 0) {
            commands.usage(err);
            return INVALID;
        }
        return commands.execute(arguments);
    }
}
