package io.qstress.api;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A model that runs in Python, in one long-lived process for each task slot. It gets pandas frames.
 *
 * <p>Loading a pickle runs the code in it, so name only a file that you trust.
 */
public final class PythonModel implements Model.Source {
    private final String source;
    private @Nullable String interpreter;
    private List<String> files = List.of();
    private int threads = 1;
    private Duration timeout = Duration.ofMinutes(10);

    private PythonModel(String source) {
        this.source = source;
    }

    /**
     * A pickle or joblib file, XGBoost's, LightGBM's or CatBoost's own file, an MLflow folder, or {@code file.py:function}, at a path
     * or a Hadoop URI. It is copied to the executors.
     */
    public static PythonModel of(String source) {
        return new PythonModel(Require.text("file name", source));
    }

    /** The model's file or folder, with any function's name. */
    public String source() {
        return source;
    }

    /**
     * Names the interpreter as the executors see it. A relative path may lead into an archive that Spark unpacks. The
     * default is Spark's own setting for PySpark, else {@code python3}.
     */
    public PythonModel interpreter(String program) {
        return with(copy -> copy.interpreter = Require.text("interpreter", program));
    }

    /** The named interpreter, or empty for the default. */
    public Optional<String> interpreter() {
        return Optional.ofNullable(interpreter);
    }

    /** Sets further files and folders, such as modules that the model imports, to copy beside it. */
    public PythonModel files(List<String> paths) {
        return with(copy -> copy.files = List.copyOf(paths));
    }

    /** The files and folders that are copied beside the model. */
    public List<String> files() {
        return files;
    }

    /** Sets how many threads each process may use. The default is 1, since Spark runs a process on every core. */
    public PythonModel threads(int count) {
        return with(copy -> copy.threads = Require.between("the number of threads", count, 1, 1024));
    }

    /** How many threads each process may use. */
    public int threads() {
        return threads;
    }

    /** Sets how long one batch may take, and how long loading may stand still: at least a millisecond, and by default ten minutes. Loading that keeps the processor busy may always take ten minutes. */
    public PythonModel timeout(Duration most) {
        Require.that(most.toMillis() > 0, "Cannot wait %d ms for a model: give a timeout above 0.", most.toMillis());
        return with(copy -> copy.timeout = most);
    }

    /** How long one batch may take. */
    public Duration timeout() {
        return timeout;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof PythonModel that && parts().equals(that.parts());
    }

    @Override
    public int hashCode() {
        return parts().hashCode();
    }

    private List<Object> parts() {
        return List.of(source, interpreter(), files, threads, timeout);
    }

    private PythonModel with(Consumer<PythonModel> change) {
        PythonModel copy = new PythonModel(source);
        copy.interpreter = interpreter;
        copy.files = files;
        copy.threads = threads;
        copy.timeout = timeout;
        change.accept(copy);
        return copy;
    }
}
