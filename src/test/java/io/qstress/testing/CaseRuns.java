package io.qstress.testing;

import io.qstress.Output;
import io.qstress.api.Results;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Runs the jobs in {@code src/test/resources/cases}, each into the same folder. */
public record CaseRuns(Path out) {
    public Cli run(String name, String... settings) {
        return Cli.run(Stream.concat(
                        Stream.of(
                                "run", "src/test/resources/cases/" + name + "/job.conf", "--overwrite", "--out=" + out),
                        Stream.of(settings).map(setting -> "--set=" + setting))
                .toArray());
    }

    /** Those of the last run. */
    public Results results() {
        return Output.results(Sparks.spark(), out.toString());
    }

    /** Those of a run that exits 0. */
    public Results results(String name, String... settings) {
        run(name, settings).exits(0);
        return results();
    }

    /** A file that the last run wrote. */
    public String read(String file) throws IOException {
        return Files.readString(out.resolve(file));
    }
}
