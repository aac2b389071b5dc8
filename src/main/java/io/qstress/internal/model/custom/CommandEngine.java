package io.qstress.internal.model.custom;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.api.Batch;
import io.qstress.api.Command;
import io.qstress.api.InvalidJobException;
import io.qstress.api.ModelFailedException;
import io.qstress.api.Task;
import io.qstress.internal.files.Bundle;
import io.qstress.internal.files.Scratch;
import io.qstress.internal.files.Storage;
import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.engine.Engine;
import io.qstress.internal.model.engine.EngineAdapter;
import io.qstress.internal.model.engine.Predictions;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.text.Csv;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Secrets;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/**
 * A program that reads CSV and prints scores. It is started afresh for each batch, because many programs print nothing
 * until their input ends. Its three streams are files, so none of them can block it.
 */
public record CommandEngine(
        List<String> words,
        String directory,
        Broadcast<Bundle> files,
        boolean header,
        long timeoutMillis,
        int batchSize,
        boolean many,
        boolean spellingCounts)
        implements Engine {
    private static final int CELLS_PER_BATCH = 2_000_000;
    private static final int MOST_ROWS = 250_000;

    private static final long MOST_PRINTED = 1 << 28;
    private static final int TAIL = 2000;
    private static final Pattern NO_SCORE = Pattern.compile("(?i)|na|nan|null|none|[+-]?inf(inity)?");
    private static final Pattern NO_CLASS = Pattern.compile("|NA|NaN|nan");
    private static final Pattern NUMBER = Pattern.compile("[+-]?(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?");

    public static Adapter bind(Command command, Binding binding) {
        List<Feature> features = Feature.any(binding);
        OutputMeaning meaning = OutputMeaning.single(binding.model(), Task.REGRESSION);
        boolean many = meaning.task() == Task.MULTICLASS;
        Bundle files = Bundle.read(command.files(), binding.hadoop());
        if (command.files().isEmpty() && command.directory().startsWith("/")) {
            Storage.requireShared(
                    binding.table().spark(),
                    "file:" + command.directory(),
                    "the command's directory",
                    "List the program's files in model.files, which copies them, or name a folder that all have in model.directory.");
        }
        Engine engine = new CommandEngine(
                command.words(),
                command.directory(),
                Stages.context(binding.table().rows()).broadcast(files),
                command.header(),
                command.timeout().toMillis(),
                Math.max(1, Math.min(MOST_ROWS, CELLS_PER_BATCH / Math.max(1, features.size()))),
                many,
                many && binding.labels() != null && binding.labels().haveTwins());
        return new EngineAdapter(engine, features, meaning, identity(command, files, features));
    }

    /** A program that is not shipped is known by the files that its words name, as far as the driver sees them. */
    private static ModelIdentity identity(Command command, Bundle shipped, List<Feature> features) {
        SortedMap<String, String> digests = ModelIdentity.digests(shipped);
        List<String> files = new ArrayList<>(command.files());
        for (String word : command.files().isEmpty() ? command.words() : List.<String>of()) {
            File file = new File(word).isAbsolute() ? new File(word) : new File(command.directory(), word);
            if (file.isFile() && file.canRead()) {
                try (InputStream in = Files.newInputStream(file.toPath())) {
                    digests.put(word, ModelIdentity.digest(in));
                } catch (IOException e) {
                    throw Storage.failure("read", file, e);
                }
                files.add("file:" + file.getAbsolutePath());
            }
        }
        String text = String.join("\n", Secrets.redactWords(command.words())) + "\n" + ModelIdentity.listing(digests);
        return new ModelIdentity("command", ModelIdentity.digest(text), Feature.resolved(features), files);
    }

    @Override
    public Session open() {
        return this::score;
    }

    private Predictions score(Batch batch) {
        double[] scores = new double[batch.size()];
        Predictions predictions = new Predictions(scores);
        try (Scratch scratch = new Scratch()) {
            Path errors = scratch.folder.resolve("err");
            Path output = scratch.folder.resolve("out");
            Path input = scratch.folder.resolve("in");
            write(batch, input);
            run(input, output, errors);
            String printed = new String(Files.readAllBytes(output), UTF_8);
            List<String> lines = printed.lines().map(String::strip).toList();
            if (lines.size() != scores.length) {
                String hint = header ? "." : ", and it gets none unless model.header = true.";
                String counts = "it printed " + lines.size() + " lines for " + scores.length + " rows.";
                throw failure(counts + " It must print one for each row, with no header" + hint, errors);
            }
            for (int i = 0; i < scores.length; i++) {
                String line = lines.get(i);
                if (NUMBER.matcher(line).matches()
                        || (many ? NO_CLASS : NO_SCORE).matcher(line).matches()) {
                    scores[i] = NUMBER.matcher(line).matches() ? Double.parseDouble(line) : Double.NaN;
                    predictions.classes()[i] = spellingCounts ? line : null;
                } else if (many) {
                    scores[i] = 1;
                    predictions.classes()[i] = line;
                } else if (line.equalsIgnoreCase("true") || line.equalsIgnoreCase("false")) {
                    scores[i] = Boolean.parseBoolean(line) ? 1 : 0;
                } else {
                    String remedy = " If that is a class, set model.task = multiclass.";
                    throw failure("it printed " + Names.excerpt(line) + ", which is not a number." + remedy, errors);
                }
            }
            return predictions;
        } catch (IOException e) {
            throw new ModelFailedException("Cannot exchange rows with " + shown() + ": " + Failures.reason(e), e);
        }
    }

    private void write(Batch batch, Path input) throws IOException {
        int width = batch.features().size();
        List<@Nullable String[]> columns = Lists.indexed(width, batch::texts);
        try (Writer out = Files.newBufferedWriter(input, UTF_8)) {
            if (header) {
                out.write(Csv.line(batch.features().toArray(String[]::new)));
            }
            @Nullable String[] cells = new String[width];
            for (int i = 0; i < batch.size(); i++) {
                for (int c = 0; c < cells.length; c++) {
                    cells[c] = columns.get(c)[i];
                }
                out.write(Csv.line(cells));
            }
        }
    }

    private void run(Path input, Path output, Path errors) throws IOException {
        Path folder = files.value().files().isEmpty()
                ? Path.of(directory)
                : files.value().unpacked();
        Process process;
        try {
            process = new ProcessBuilder(words)
                    .directory(folder.toFile())
                    .redirectInput(input.toFile())
                    .redirectOutput(output.toFile())
                    .redirectError(errors.toFile())
                    .start();
        } catch (IOException e) {
            throw new InvalidJobException(
                    "Cannot start " + shown() + " in " + folder + ": " + Failures.reason(e)
                            + " List the program and each argument on its own, install it on every executor, and name its own files in model.files.",
                    e);
        }
        try {
            long start = System.nanoTime();
            while (!process.waitFor(200, TimeUnit.MILLISECONDS)) {
                if (TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start) > timeoutMillis) {
                    String late = "it did not finish a batch in " + Numbers.exact(timeoutMillis / 1000.0) + " seconds.";
                    throw failure(late + " If it is only slow, raise model.timeout.", errors);
                }
                checkPrinted(output, errors);
            }
            checkPrinted(output, errors);
            if (process.exitValue() != 0) {
                throw failure("it ended with exit code " + process.exitValue() + ".", errors);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new ModelFailedException("Cannot wait for " + shown() + ": the task was cancelled.", e);
        } finally {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly();
        }
    }

    private void checkPrinted(Path output, Path errors) throws IOException {
        if (Files.size(output) + Files.size(errors) > MOST_PRINTED) {
            throw failure("it printed more than 256 MB for one batch.", errors);
        }
    }

    private ModelFailedException failure(String why, Path errors) throws IOException {
        try (RandomAccessFile file = new RandomAccessFile(errors.toFile(), "r")) {
            byte[] tail = new byte[(int) Math.min(TAIL, file.length())];
            file.seek(file.length() - tail.length);
            file.readFully(tail);
            String text = new String(tail, UTF_8).strip();
            String said = text.isEmpty() ? " Its standard error is empty." : " Its standard error ends:\n" + text;
            return new ModelFailedException("Cannot score with " + shown() + ": " + why + said, null);
        }
    }

    private String shown() {
        return "the command " + Names.excerpt(String.join(" ", Secrets.redactWords(words)));
    }
}
