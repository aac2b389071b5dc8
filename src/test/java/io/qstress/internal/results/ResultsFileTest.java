package io.qstress.internal.results;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.internal.text.Json;
import java.io.IOException;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ResultsFileTest {
    /** As trees, since a found move's rules are written in the order in which they were made or read. */
    @Test
    void theThirdReleasesFileIsWrittenAgainAsItWasRead() throws IOException {
        String stored = Files.readString(Path.of("src/test/resources/released/0.3.0/results.json"));
        StringWriter again = new StringWriter();
        ResultsFile.write(ResultsFile.read("stored", new StringReader(stored)), Map.of(), again);
        assertThat(Json.read(new StringReader(again.toString())))
                .usingRecursiveComparison()
                .isEqualTo(Json.read(new StringReader(stored.substring(0, stored.indexOf(",\n  \"run\"")) + "}")));
    }

    @ParameterizedTest
    @ValueSource(strings = {"0.1.0", "0.1.0/scan", "0.1.0/law", "0.2.0", "0.2.0/scan"})
    void aReleasedFileIsWrittenAgainAsItWasRead(String folder) throws IOException {
        String stored = Files.readString(Path.of("src/test/resources/released", folder, "results.json"));
        StringWriter again = new StringWriter();
        ResultsFile.write(ResultsFile.read("stored", new StringReader(stored)), Map.of(), again);
        // The lists that a release did not have are read as empty.
        String whole =
                again.toString().replace(",\n  \"findings\" : [ ],\n  \"monotone\" : [ ],\n  \"segments\" : [ ]", "");
        String written = folder.startsWith("0.1.0")
                ? whole.replace("  \"model\" : null,\n", "").replace(",\n    \"searched\" : [ ]", "")
                : whole;
        assertThat(written).isEqualTo(stored.substring(0, stored.indexOf(",\n  \"versions\"")) + "\n}");
    }
}
