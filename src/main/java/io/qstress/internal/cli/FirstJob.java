package io.qstress.internal.cli;

import io.qstress.internal.marginal.UnknownCode;
import io.qstress.internal.spark.DistinctTexts;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.StringType;

/** The commented job that suits a table. It runs as it is, and shows the keys for the usual questions. */
record FirstJob(Table table, List<Profile> profiles, Profile moved) {
    private static final double LEVEL = 0.75;
    private static final int MOST_GROUPS = 20;
    private static final int TRIED_AS_GROUPS = 64;
    private static final Pattern SCORE = Pattern.compile(
            "(?i)(?!.*(credit|fico|bureau))(.*(score|prediction|predicted|probability)|(.*[_ .])?(pd|pred|prob|proba|y_?hat))([_ .\\d].*)?|p_.*");
    private static final String TEMPLATE = """
            # Save this as job.conf, then: qstress run job.conf
            # To use a key below, remove its #. The manual's docs/which-question.md leads to the others.

            input {
            %s  # where = "..."              # a SQL condition that picks the rows
            %s}

            # The intensities. A shift is nothing at 0, and reaches its two ends at -1 and 1.
            theta = [-1, -0.5, 0, 0.5, 1]

            # Numeric columns: %s
            perturb = [{
              column = %s
              # Its 75th percentile is %s. It falls by a tenth at theta = -1, and rises by a tenth at 1.
              shift = [{ level = 0.75, times = [0.9, 1.1] }]
              # keep = [0.25, 0.5]         # levels that stay where they are
              # smoothing = stretch        # move the other rows with it; the default moves as few as it can
            }]
            # perturb takes an entry for each column. In place of that shift, an entry can have one of these:
            #   times = [0.9, 1.1]         # every value; or by, or noise
            #   shift = [{ statistic = mean, times = [0.9, 1.1] }]
            #   shift = [{ statistic = missingRate, by = [0, 0.1] }]
            #   shift = [{ category = "...", times = [1, 2] }]
            #   toward { path = "...", levels = [0.1, 0.5, 0.9] }    # drift as another table did
            # Or delete perturb, and use one of these:
            #   audit {}                   # find the model's weaknesses, with no choice to make
            #   scan.all = true            # rank all the model's inputs
            #   stresses = [{ name = recession, perturb = [...] }]    # named scenarios, side by side
            #   worst { raise = mean, budget = 0.25 }    # find the move that hurts most; delete theta too
            # To ask about accuracy, give the real rows new weights and move none:
            #   mode = reweight

            # The model, as one of sql, python, trees, onnx, pipeline, class and command. In SQL a name with spaces goes in backticks.
            # model.sql = %s
            # model.python = "model.pkl"   # model.interpreter names a Python that has its libraries
            # A score above the threshold is positive. The true outcome gives accuracy and AUC, or a regression's errors.
            # model { task = binary, threshold = 0.5 }
            # model.label = "..."
            # model.positiveLabel = "..."  # the label that a high score stands for
            # model.positiveClass = "..."  # for a classifier, the class that is scored; default: its second
            # model.grades = [...]         # the upper edges of rating grades
            # metrics = [{ name = expectedLoss, sum = "0.45 * qstress_score" }]
            %s
            # What the model must meet. If a gate fails, the exit code is 4. Rows with no score count only in unscored.
            # gates = [{ name = "few flips", require = "flipRate <= 0.01" }, { name = scored, require = "unscored = 0" }]
            # breaking = true              # find the theta at which each gate fails
            # slices = [%s]    # the metrics again for each group

            # For a scheduler: one table of every run's metrics. With --set history.runId=DAY a retry adds no row twice.
            # A path can read the environment, as in "loans/dt="${DAY}.
            # history { path = history, name = nightly }

            output {
            %s  overwrite = true             # so that the job can be run twice
              # path = "..."               # or --out; default: out/job
              # format = csv               # of the moved rows; default: parquet
              # data = false               # no rows; else each theta writes a copy of the table
            }
            """;

    /** Empty where no column has numbers. */
    static Optional<FirstJob> of(Table table, List<Profile> profiles) {
        return profiles.stream()
                .filter(Profile::hasNumbers)
                .max(Comparator.comparingInt(FirstJob::fitness))
                .map(moved -> new FirstJob(table, profiles, moved));
    }

    /** The job, given the keys of its input and some hints on that. */
    String text(Map<?, ?> input, List<String> hints) {
        String name = moved.field().name();
        String quantile = Numbers.exact(moved.summary().steps().quantile(LEVEL));
        return TEMPLATE.formatted(
                lines(input),
                Stream.concat(hints.stream(), codes().stream())
                        .map(hint -> "  # " + oneLine(hint) + "\n")
                        .collect(Collectors.joining()),
                oneLine(Names.list(numeric().toList())),
                Json.compact(name),
                quantile,
                Json.compact(Sql.quote(name) + " > " + quantile),
                numeric()
                        .filter(column -> SCORE.matcher(column).matches())
                        .findFirst()
                        .map(column -> "# " + oneLine(column)
                                + " looks like a stored score. If it is this model's, have the baseline checked against it:\n# model.reconcile { column = "
                                + Json.compact(column) + ", within = 1e-6 }\n")
                        .orElse(""),
                groups().map(Json::compact).orElse("{ column = " + Json.compact(name) + ", bins = 5 }"),
                table.match("theta").isPresent() ? "  thetaColumn = qstress_theta\n" : "");
    }

    /** Some keys within braces, one to a line. */
    static String lines(Map<?, ?> keys) {
        return keys.entrySet().stream()
                .filter(entry -> !List.of().equals(entry.getValue()))
                .map(entry -> "  " + entry.getKey() + " = " + Json.compact(entry.getValue()) + "\n")
                .collect(Collectors.joining());
    }

    private Stream<String> numeric() {
        return profiles.stream()
                .filter(Profile::hasNumbers)
                .map(profile -> profile.field().name());
    }

    /** All likely codes go in one line, since a second line for a key would replace the first. */
    private List<String> codes() {
        List<String> lines = new ArrayList<>();
        List<String> entries = new ArrayList<>();
        for (Profile profile : Lists.filter(profiles, Profile::hasNumbers)) {
            List<UnknownCode.Suspect> suspects =
                    UnknownCode.suspects(profile.field().name(), profile.summary());
            suspects.forEach(suspect -> lines.add(suspect.sighting()));
            if (!suspects.isEmpty()) {
                entries.add(UnknownCode.entry(profile.field().name(), suspects));
            }
        }
        if (!entries.isEmpty()) {
            lines.add("A code for \"unknown\" should take no rank. It reaches the model as it is:");
            lines.add("missing = [" + String.join(", ", entries) + "]");
        }
        return lines;
    }

    /** The first column of text that has a few values. */
    private Optional<String> groups() {
        List<Field> texts = profiles.stream()
                .filter(profile -> profile.units() == null)
                .map(Profile::field)
                .filter(field ->
                        !isId(field) && (field.type() instanceof StringType || field.type() instanceof BooleanType))
                .limit(TRIED_AS_GROUPS)
                .toList();
        List<List<String>> values = texts.isEmpty()
                ? List.of()
                : DistinctTexts.of(table.rows(), Lists.map(texts, Field::asText), "Looking for groups");
        return IntStream.range(0, texts.size())
                .filter(c -> values.get(c).size() > 1 && values.get(c).size() <= MOST_GROUPS)
                .mapToObj(c -> texts.get(c).name())
                .findFirst();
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
