package io.qstress.internal.files;

import static io.qstress.testing.TableJobs.open;
import static io.qstress.testing.TableJobs.results;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.api.Results;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The folders of Hudi, Iceberg and Delta, read with none of their libraries. */
class LakeFoldersTest {
    private static final Path ROWS =
            Path.of("src/test/resources/cases/hudi-folder/table/5f1c-0_0-1-1_20240101000000000.parquet");

    @TempDir
    Path folder;

    private static String time(int day) {
        return "2024010" + day + "000000000";
    }

    private Path place(String name) throws IOException {
        Files.createDirectories(folder.resolve(name).getParent());
        return folder.resolve(name);
    }

    private Path version(String group, int day) throws IOException {
        return Files.copy(ROWS, place(group + "_0-1-1_" + time(day) + ".parquet"));
    }

    private void write(String name, String text) throws IOException {
        Files.writeString(place(name), text);
    }

    /** Each file that is read, as its group and its day. */
    private static List<String> read(Object path) {
        return Stream.of(open(path).table().rows().inputFiles())
                .map(file -> file.replaceFirst(".*/(.+)_0-1-1_2024010(.).*", "$1$2"))
                .sorted()
                .toList();
    }

    @Test
    void onlyTheLastVersionOfAHudiTableIsRead() {
        Results results = results("hudi-folder", folder.resolve("out"));
        assertThat(results.rows()).isEqualTo(20);
        assertThat(results.baseline().metric("mean")).isEqualTo(31.5);
        assertThat(results.warnings()).anyMatch(warning -> warning.contains("Hudi table"));
    }

    @Test
    void theTimelineSaysWhichWritesCount() throws IOException {
        write(".hoodie/hoodie.properties", "hoodie.table.type=COPY_ON_WRITE");
        Path archived = version("k=1/a", 1);
        version("k=1/b", 1);
        version("k=1/b", 2);
        version("k=2/c", 2);
        write(".hoodie/" + time(2) + ".commit", "{}");
        version("k=2/d", 3);
        write(".hoodie/" + time(3) + ".replacecommit", "{\"partitionToReplaceFileIds\": {\"k=2\": [\"c\"]}}");
        version("k=1/a", 4);
        version("k=1/e", 4);
        write(".hoodie/" + time(4) + ".inflight", "");
        assertThat(read(folder)).containsExactly("a1", "b2", "d3");
        assertThat(read(folder + "/*/*.parquet")).containsExactly("a1", "b2", "d3");
        assertThat(read(folder + "/*")).containsExactly("a1", "b2", "d3");
        assertThat(read(folder + "/k=1")).containsExactly("a1", "b2");
        assertThat(open(folder).table().names()).contains("k");
        assertThat(read(archived.resolveSibling("b_0-1-1_" + time(1) + ".parquet")))
                .containsExactly("b1");
    }

    @Test
    void whatOnlyHudiCanReadIsRefused() throws IOException {
        write(".hoodie/hoodie.properties", "hoodie.table.type=MERGE_ON_READ\nhoodie.timeline.path=timeline");
        version("2024/01/a", 1);
        version("2024/01/a", 2);
        write(".hoodie/timeline/" + time(1) + "_" + time(2) + ".deltacommit", "Obj");
        write(".hoodie/timeline/" + time(2) + "_" + time(3) + ".commit", "Obj");
        assertThat(read(folder)).containsExactly("a2");
        write(".hoodie/timeline/" + time(4) + "_" + time(5) + ".replacecommit", "Obj");
        assertThatThrownBy(() -> open(folder)).hasMessageContainingAll("clustered", "input.format = hudi");
        write("2024/02/.b_" + time(3) + ".log.1_0-1-1", "changes");
        assertThatThrownBy(() -> open(folder)).hasMessageContainingAll("log files", "input.format = hudi");
        Files.move(folder.resolve(".hoodie"), folder.resolve(".gone"));
        assertThatThrownBy(() -> open(folder + "/2024/01")).hasMessageContaining("versions of one file");
    }

    @Test
    void filesFromInsideAnIcebergOrDeltaTableAreNotTakenForIt() throws IOException {
        version("ice/data/k=1/a", 1);
        assertThat(open(folder + "/ice/data").warnings()).isEmpty();
        write("ice/metadata/v1.metadata.json", "{}");
        assertThatThrownBy(() -> open(folder + "/ice")).hasMessageContaining("input.format = iceberg");
        assertThat(open(folder + "/ice/data").warnings())
                .singleElement()
                .asString()
                .contains("Iceberg table");
        version("delta/k=1/a", 1);
        write("delta/_delta_log/00000000000000000000.json", "{}");
        assertThat(open(folder + "/delta/k=1").warnings())
                .singleElement()
                .asString()
                .contains("Delta table");
    }
}
