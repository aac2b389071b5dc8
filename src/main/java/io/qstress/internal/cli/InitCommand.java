package io.qstress.internal.cli;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Secrets;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import picocli.CommandLine;

@CommandLine.Command(name = "init", description = "Prints a commented job for some data, which runs as it is.")
final class InitCommand extends SparkCommand {
    private static final double LEVEL = 0.75;
    private static final Pattern SCORE = Pattern.compile(
            "(?i)(?!.*(credit|fico|bureau))(.*(score|prediction|predicted|probability)|(.*[_ .])?(pd|pred|prob|proba|y_?hat))([_ .\\d].*)?|p_.*");
    private static final String TEMPLATE = """
            # Save this as job.conf, then: qstress run job.conf
            # To use a key below, remove its #. The manual's page "Which question do you have?" leads to the others.

            input {
            %s  # where = "..."              # a SQL condition that picks the rows
            %s}

            # The intensities. At 0 nothing moves, and -1 and 1 are the ends of each shift.
            theta = [-1, -0.5, 0, 0.5, 1]

            # Numeric columns: %s
            perturb = [{
              column = %s
              # Its 75th percentile is %s. It falls by a tenth at theta = -1, and rises by a tenth at 1.
              shift = [{ level = 0.75, times = [0.9, 1.1] }]
              # keep = [0.25, 0.5]         # levels that stay where they are
              # smoothing = stretch        # move the other rows with it; the default moves as few as it can
            }]
            # Or delete perturb, and rank all the model's inputs with: scan.all = true

            # The model, as one of sql, python, onnx, pipeline, class and command.
            # model.sql = %s
            # model { python = "model.pkl", interpreter = "python3" }
            # A score decides by a threshold. The true outcome gives accuracy and AUC, or a regression's errors.
            # model { task = binary, threshold = 0.5 }
            # model.label = "..."
            %s
            # What the model must meet. If a gate fails, the exit code is 4.
            # gates = [{ name = "few flips", require = "flipRate <= 0.01" }]
            # breaking = true              # find the theta at which each gate fails
            # slices = [%s]    # the metrics again for each group

            # For a scheduler: one table of every run's metrics. With --set history.runId=DAY a retry adds no row twice.
            # history { path = history, name = nightly }

            output {
            %s  overwrite = true             # so that the job can be run twice
              # data = false               # no rows; else each theta writes a copy of the table
            }
            """;

    @CommandLine.Parameters(paramLabel = "DATA", description = DescribeCommand.DATA)
    private String data = "";

    @Override
    int run() {
        Node root = data(data, List.of());
        List<Profile> found = profile(root);
        // A table whose numbers all have units gets a job that declares them.
        List<Object> declared = found.stream().anyMatch(Profile::hasNumbers)
                ? List.of()
                : found.stream()
                        .filter(profile -> profile.units() != null)
                        .<Object>map(
                                profile -> Json.object("column", profile.field().name(), "type", "double"))
                        .toList();
        root = declared.isEmpty() ? root : data(data, List.of("input.types=" + Json.compact(declared)));
        List<Profile> profiles = declared.isEmpty() ? found : profile(root);
        List<Profile> numeric = profiles.stream().filter(Profile::hasNumbers).toList();
        Profile chosen = numeric.stream()
                .max(Comparator.comparingInt(InitCommand::fitness))
                .orElseThrow(() -> new InvalidJobException("Cannot write a job for " + Secrets.redact(data)
                        + ": it has no numeric column with values. See what describe shows."));
        String name = chosen.field().name();
        double quantile = chosen.summary().steps().quantile(LEVEL);
        String input = ((Map<?, ?>)
                        requireNonNull(Secrets.redactTree("", root.get("input").resolved())))
                .entrySet().stream()
                        .map(entry -> "  " + entry.getKey() + " = " + Json.compact(entry.getValue()) + "\n")
                        .collect(Collectors.joining());
        String hints = found.stream()
                .flatMap(profile -> profile.warnings().stream())
                .map(hint -> "  # " + oneLine(hint) + "\n")
                .collect(Collectors.joining());
        boolean clash =
                profiles.stream().anyMatch(profile -> profile.field().name().equalsIgnoreCase("theta"));
        out().print(TEMPLATE.formatted(
                input,
                hints,
                oneLine(Names.list(
                        numeric.stream().map(profile -> profile.field().name()).toList())),
                Json.compact(name),
                Numbers.exact(quantile),
                Json.compact(Sql.quote(name) + " > " + Numbers.exact(quantile)),
                numeric.stream()
                        .map(profile -> profile.field().name())
                        .filter(column -> SCORE.matcher(column).matches())
                        .findFirst()
                        .map(column -> "# " + oneLine(column)
                                + " looks like a stored score. If it is this model's, have the baseline checked against it:\n# model.reconcile { column = "
                                + Json.compact(column) + ", within = 1e-6 }\n")
                        .orElse(""),
                profiles.stream()
                        .filter(profile ->
                                !profile.field().numeric() && profile.units() == null && !isId(profile.field()))
                        .findFirst()
                        .map(profile -> Json.compact(profile.field().name()))
                        .orElse("{ column = " + Json.compact(name) + ", bins = 5 }"),
                clash ? "  thetaColumn = qstress_theta\n" : ""));
        out().flush();
        return Main.DONE;
    }

    /** Higher for a column that looks like a measurement, and not like an id, a flag or a code. */
    private static int fitness(Profile profile) {
        int distinct = (int) Arrays.stream(Profile.LEVELS)
                .map(profile.summary().steps()::quantile)
                .distinct()
                .count();
        return distinct
                - (isId(profile.field()) ? 20 : 0)
                - (profile.warnings().isEmpty() ? 0 : 5)
                - (profile.summary().steps().quantile(LEVEL) == 0 ? 10 : 0);
    }

    private static boolean isId(Field field) {
        return field.rowIndex()
                || field.name().matches("(?i)(.*[_ .])?(id|index|key|no|number)|(?-i:.*[a-z]I[dD])")
                || !field.lossless();
    }

    private static String oneLine(String text) {
        return text.replaceAll("\\p{Cntrl}", " ");
    }
}
