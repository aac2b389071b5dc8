package io.qstress.api;

import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A model that is a program, which reads CSV rows on standard input and prints a line with a score for each. It is
 * started without a shell, once for each batch.
 */
public final class Command implements Model.Source {
    private final List<String> words;
    private String directory = ".";
    private List<String> files = List.of();
    private boolean header;
    private Duration timeout = Duration.ofMinutes(10);

    private Command(List<String> words) {
        this.words = words;
    }

    /** The program, and then its arguments. */
    public static Command of(String... words) {
        Require.that(words.length > 0, "Cannot run an empty command: list the program and its arguments.");
        return new Command(List.of(words));
    }

    /** The program and its arguments. */
    public List<String> words() {
        return words;
    }

    /** Sets where it runs when there are no {@link #files}: a folder that every executor has. The default is their own. */
    public Command directory(String folder) {
        return with(copy -> copy.directory = folder);
    }

    /** Where it runs when there are no files. */
    public String directory() {
        return directory;
    }

    /** Sets files, as paths or Hadoop URIs, to copy to each executor, into a folder in which the program then runs. */
    public Command files(List<String> paths) {
        return with(copy -> copy.files = List.copyOf(paths));
    }

    /** The files that are copied to each executor. */
    public List<String> files() {
        return files;
    }

    /** With true, a line with the features' names comes before the rows. The default is false. */
    public Command header(boolean sent) {
        return with(copy -> copy.header = sent);
    }

    /** Whether a line with the features' names comes before the rows. */
    public boolean header() {
        return header;
    }

    /** Sets how long one batch may take: at least a millisecond, and by default ten minutes. */
    public Command timeout(Duration most) {
        Require.that(most.toMillis() > 0, "Cannot wait %d ms for a command: give a timeout above 0.", most.toMillis());
        return with(copy -> copy.timeout = most);
    }

    /** How long one batch may take. */
    public Duration timeout() {
        return timeout;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Command that && parts().equals(that.parts());
    }

    @Override
    public int hashCode() {
        return parts().hashCode();
    }

    private List<Object> parts() {
        return List.of(words, directory, files, header, timeout);
    }

    private Command with(Consumer<Command> change) {
        Command copy = new Command(words);
        copy.directory = directory;
        copy.files = files;
        copy.header = header;
        copy.timeout = timeout;
        change.accept(copy);
        return copy;
    }
}
