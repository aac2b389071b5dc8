package io.qstress.internal.model.python;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.ModelFailedException;
import io.qstress.api.PythonModel;
import io.qstress.api.Task;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.files.Bundle;
import io.qstress.internal.files.Storage;
import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.ScoreKind;
import io.qstress.internal.model.engine.EngineAdapter;
import io.qstress.internal.model.engine.RowBatch;
import io.qstress.internal.model.sql.Offsets;
import io.qstress.internal.python.Launch;
import io.qstress.internal.python.Packet;
import io.qstress.internal.python.Workers;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Secrets;
import io.qstress.internal.variant.Widening;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.api.java.function.Function0;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** Works out how a Python model is fed and read. An executor asks it, so the driver needs no Python. */
public final class PythonBinding {
    private static final Pattern FUNCTION = Pattern.compile("(?s)(.*\\.py):([\\w.]+)");
    private static final int TRIED_ROWS = 200;

    private PythonBinding() {}

    public static Adapter bind(PythonModel python, Binding binding) {
        Matcher function = FUNCTION.matcher(python.source());
        boolean named = function.matches();
        Stream<String> first = Stream.of(named ? function.group(1) : python.source());
        List<String> paths =
                Stream.concat(first, python.files().stream()).distinct().toList();
        Bundle bundle = Bundle.read(paths, binding.hadoop());
        JavaSparkContext context = Stages.context(binding.table().rows());
        Launch launch = new Launch(
                UUID.randomUUID().toString(),
                "the Python model " + Secrets.redact(python.source()),
                python.interpreter()
                        .orElseGet(() -> Launch.usualInterpreter(binding.table().spark())),
                context.broadcast(bundle),
                Storage.path(paths.get(0)).getName() + (named ? ":" + function.group(2) : ""),
                python.threads(),
                python.timeout().toMillis());
        binding.atEnd().accept(() -> Workers.end(context, launch.id()));
        Node described = ask(launch, Json.object("do", "describe"), binding).fields();
        described
                .get("loadWarnings")
                .texts()
                .forEach(text -> binding.warn("Loading the model gave a warning: " + text));
        PythonTrees trees = PythonTrees.of(launch, described, binding);
        trees.warnOfRounds();
        Optional<String> offset = Offsets.of(described, trees.offsetSign(), launch.shown(), binding);
        PythonFeed inputs = PythonFeed.bind(
                described, question -> ask(launch, question, binding).fields(), launch.shown(), binding);
        trees.warnOfMissingCodes(inputs.features());
        PythonFeed feed = offset.map(given -> inputs.withOffset(Feature.of(given, Feature.Use.NUMBER, binding)))
                .orElse(inputs);
        Set<String> unused = Set.copyOf(described.get("unused").texts());
        PythonEngine engine = engine(launch, feed, described, binding);
        List<Field> uses = feed.reads(column -> !unused.contains(column.name()));
        String digest = digest(bundle, named ? function.group(2) : null);
        ModelIdentity identity = new ModelIdentity("python", digest, Feature.resolved(inputs.features()), paths);
        return new EngineAdapter(
                engine, feed.features(), uses, feed.categorical(), engine.meaning(), identity, trees.behind(engine));
    }

    /** Asks a worker about its model, which it loads first. */
    static Packet ask(Launch launch, Map<String, @Nullable Object> question, Binding binding) {
        Map<String, @Nullable Object> timed = new LinkedHashMap<>(question);
        timed.put("seconds", launch.loadingMillis() / 1000.0);
        String asked = Json.compact(timed);
        try {
            // A task returns no record.
            Function0<byte[][]> answer = () -> {
                Packet packet = Workers.ask(launch, new Packet(asked, new byte[0]), launch.loadingMillis());
                return new byte[][] {packet.header().getBytes(StandardCharsets.UTF_8), packet.body()};
            };
            byte[][] parts = binding.onExecutor("Loading the model", answer);
            return new Packet(new String(parts[0], StandardCharsets.UTF_8), parts[1]);
        } catch (ModelFailedException e) {
            throw new InvalidJobException(
                    String.valueOf(e.getMessage()).replaceFirst("^Cannot score with", "Cannot load"), e);
        }
    }

    /** Makes the engine after a trial, since only the model's output on some rows shows what that output means. */
    private static PythonEngine engine(Launch launch, PythonFeed feed, Node described, Binding binding) {
        Model model = binding.model();
        // A job may take one column of a multinomial regression as a plain number.
        boolean classifier = described.get("classifier").flag()
                && !(described.get("hasColumns").or(false).flag()
                        && model.outputIndex().isPresent());
        // A job that chooses a column and cuts it needs none of the model's own decisions.
        boolean cutsAColumn = model.threshold().isPresent()
                && (model.outputIndex().isPresent() || model.positiveClass().isPresent());
        String method = model.output().orElse("");
        OutputMeaning unknown = new OutputMeaning(Task.MULTICLASS, List.of(), 0, ScoreKind.NUMBER, false);
        PythonEngine trial = new PythonEngine(launch, feed.columns(), method, 0, !cutsAColumn, unknown);
        Node found = Packet.fields(
                onFirstRows(feed, binding, batch -> trial.ask(batch, false).header()));
        String gives = found.get("gives").text();
        int width = found.get("width").integer();
        OutputMeaning meaning;
        int column;
        boolean byColumns = width > 1
                && model.outputIndex().isEmpty()
                && (model.positiveClass().isPresent() || model.task().orElse(Task.REGRESSION) != Task.REGRESSION);
        if (classifier || byColumns) {
            meaning = OutputMeaning.classifier(
                    binding, found.get("classes").texts(), found.get("kind").choice(ScoreKind.class));
            column = meaning.columnOfClass(model);
        } else {
            column = width > 1 ? OutputMeaning.column(model, width, "the model's output") : 0;
            Task detected =
                    gives.equals("flags") ? Task.BINARY : gives.equals("words") ? Task.MULTICLASS : Task.REGRESSION;
            meaning = OutputMeaning.single(width > 1 ? model.outputIndex(0) : model, detected);
            if (gives.equals("flags")) {
                meaning = new OutputMeaning(meaning.task(), List.of(), 1, ScoreKind.CLASS, true);
            }
        }
        boolean decides = meaning.task() == Task.MULTICLASS
                || (meaning.decides() && model.threshold().isEmpty());
        PythonEngine own = new PythonEngine(launch, feed.columns(), method, column, decides, meaning);
        PythonEngine wide = new PythonEngine(launch, feed.widened(binding.widened()), method, column, decides, meaning);
        Set<String> whole = Set.copyOf(described.get("whole").texts());
        List<String> fractions = widened(feed.reads(input -> whole.contains(input.name())), binding);
        if (!fractions.isEmpty()) {
            throw new InvalidJobException(
                    "Cannot give " + Names.list(fractions) + " to " + launch.shown()
                            + " with fractions or gaps: its signature takes only whole numbers there. For a move, set round = true. For a later table, leave out those rows with drift.where.");
        }
        if (!wide.columns().equals(own.columns()) && !onFirstRows(feed, binding, batch -> alike(own, wide, batch))) {
            throw new InvalidJobException(Widening.refusal(widened(feed.reads(input -> true), binding)));
        }
        return wide;
    }

    /** The names of the given columns that may become doubles, or go missing. */
    private static List<String> widened(List<Field> fields, Binding binding) {
        return Lists.filter(Lists.map(fields, Field::name), binding.widened()::contains);
    }

    /** Whether two engines agree, but for the rounding of floats. */
    private static boolean alike(PythonEngine own, PythonEngine wide, RowBatch batch) {
        double[] before = own.score(batch).scores();
        double[] after;
        try {
            after = wide.score(batch).scores();
        } catch (ModelFailedException e) {
            return false;
        }
        return IntStream.range(0, before.length)
                .noneMatch(i -> Double.isNaN(before[i]) != Double.isNaN(after[i])
                        || Math.abs(before[i] - after[i]) > 1e-4 * (1 + Math.abs(before[i])));
    }

    private static <T> T onFirstRows(PythonFeed feed, Binding binding, Function<RowBatch, T> step) {
        Fetch fetch = new Fetch();
        RowBatch.Layout layout = RowBatch.Layout.of(feed.features(), fetch);
        try {
            List<Row> rows = binding.firstRows(fetch.columns(), TRIED_ROWS);
            if (rows.isEmpty()) {
                throw Table.empty();
            }
            return binding.onExecutor(Binding.TRYING, () -> step.call(new RowBatch(layout, rows)));
        } catch (ModelFailedException e) {
            throw new InvalidJobException(
                    e.getMessage()
                            + "\nThat was on the table's first rows. Check the columns that the model gets, and their types.",
                    e);
        }
    }

    /** The digest of a model's one file, or else of the name of its function and the listing of its files. */
    private static String digest(Bundle bundle, @Nullable String function) {
        SortedMap<String, String> digests = ModelIdentity.digests(bundle);
        return digests.size() == 1 && function == null
                ? requireNonNull(digests.get(digests.firstKey()))
                : ModelIdentity.digest((function == null ? "" : function + "\n") + ModelIdentity.listing(digests));
    }
}
