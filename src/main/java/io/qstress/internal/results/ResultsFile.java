package io.qstress.internal.results;

import io.qstress.api.Results;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Stored;
import java.io.IOException;
import java.io.Reader;
import java.io.Writer;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** {@code results.json}. docs/outputs.md describes the format, and {@link ResultRecords} define it. */
public final class ResultsFile {
    private static final int PLAIN = 1;

    /** A reader of format 1 would find no scenarios where there are named stresses. */
    private static final int WITH_STRESSES = 2;

    private ResultsFile() {}

    /** Writes the results, and then the fields that say how to repeat the run. */
    public static void write(Results results, Map<String, @Nullable Object> provenance, Writer out) throws IOException {
        int format = results.stresses().isEmpty() ? PLAIN : WITH_STRESSES;
        Map<String, @Nullable Object> fields =
                Json.object("format", format, "rows", results.rows(), "passed", results.passed());
        fields.putAll(RecordJson.fields((Record) results));
        fields.putAll(provenance);
        Json.write(fields, out, true);
    }

    /** Reads results, and refuses by the file's name whatever is not a whole file of a known format. */
    public static Results read(String file, Reader in) throws IOException {
        return RecordJson.record(Results.class, Stored.open(file, in, "results.json", "scenarios", WITH_STRESSES));
    }
}
