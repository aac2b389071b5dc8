package io.qstress.internal.input;

import static io.qstress.testing.TableJobs.lines;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.api.InvalidJobException;
import io.qstress.testing.Sparks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TableSourceTest {
    @TempDir
    Path folder;

    private TableSource json(String text) throws IOException {
        Path file = Files.writeString(folder.resolve("rows.json"), text);
        return new TableSource(file.toString(), null, null, Map.of(), Map.of(), List.of());
    }

    @Test
    void aFileGivesItsColumnsInItsOwnOrderAndOnlyTheRowsThatCount() throws IOException {
        TableSource source = json("""
        [{"z": 1, "gone": 0, "a": "7"},
         {"z": 2, "gone": 0, "m": true, "a": "8"},
         {"z": 3, "gone": 0, "a": "9"}]
        """).with(Map.of(), Map.of("a", "double"), List.of("gone"));
        Roles roles = new Roles(List.of("z < 3"), Map.of(), null, null, List.of());
        assertThat(lines(roles.apply(source.open(Sparks.spark()), Readings.NONE, Map.of())))
                .containsExactly("z|m|a", "1|null|7.0", "2|true|8.0");
    }

    @Test
    void documentsOfWhichSparkWouldReadOnlyTheFirstAreRefused() throws IOException {
        TableSource source = json("{\n\"a\": 1\n}\n{\n\"a\": 2\n}\n");
        assertThatThrownBy(() -> source.open(Sparks.spark()))
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContaining("several JSON values");
    }
}
