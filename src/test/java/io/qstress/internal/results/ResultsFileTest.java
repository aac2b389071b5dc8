package io.qstress.internal.results;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ResultsFileTest {
    @ParameterizedTest
    @ValueSource(strings = {"", "scan/", "law/"})
    void aReleasedFileIsWrittenAgainAsItWasRead(String folder) throws IOException {
        String stored = Files.readString(Path.of("src/test/resources/released/0.1.0/" + folder + "results.json"));
        StringWriter again = new StringWriter();
        ResultsFile.write(ResultsFile.read("stored", new StringReader(stored)), Map.of(), again);
        assertThat(again.toString().replace("  \"model\" : null,\n", "").replace(",\n    \"searched\" : [ ]", ""))
                .isEqualTo(stored.substring(0, stored.indexOf(",\n  \"versions\"")) + "\n}");
    }
}
