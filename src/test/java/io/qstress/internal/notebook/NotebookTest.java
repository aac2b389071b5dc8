package io.qstress.internal.notebook;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.internal.python.Packet;
import io.qstress.testing.Sparks;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The calls as Python makes them, with its side of the files written and read here. */
class NotebookTest {
    @TempDir
    Path folder;

    private static Call ended(Call call) throws InterruptedException {
        assertThat(call.ended(60_000)).isTrue();
        return call;
    }

    @Test
    void aFrameComesInAndGoesBackWithItsValuesAndItsGaps() throws Exception {
        byte[] body = new byte[6 * Long.BYTES];
        Packet.view(body)
                .putDouble(1.5)
                .putDouble(Double.NaN)
                .putLong(Long.MIN_VALUE)
                .putLong(Long.MAX_VALUE)
                .putLong(0)
                .putLong(Long.MIN_VALUE);
        Path file = folder.resolve("frame");
        try (OutputStream out = Files.newOutputStream(file)) {
            new Packet("""
        {"parts": 1, "columns": [
          {"name": "x", "type": "double", "pandas": "float64"},
          {"name": "n", "type": "bigint", "pandas": "Int64"},
          {"name": "s", "type": "string", "pandas": "object"}]}
        """, new byte[0]).write(out);
            new Packet("{\"rows\": 2, \"texts\": [[], [], [\"north\"]]}", body).write(out);
        }
        Dataset<Row> rows = PandasFrames.read(Sparks.spark(), file.toString());
        assertThat(rows.collectAsList())
                .containsExactly(RowFactory.create(1.5, null, "north"), RowFactory.create(null, Long.MAX_VALUE, null));

        Notebook notebook = new Notebook(Sparks.spark(), folder.toString());
        Path back = folder.resolve("back");
        assertThat(ended(notebook.collect(rows, "{\"names\": [\"x\", \"n\", \"s\"]}", back.toString()))
                        .complaint())
                .isNull();
        try (InputStream in = Files.newInputStream(back)) {
            Packet part = Packet.read(in);
            assertThat(part.body()).isEqualTo(body);
            assertThat(part.fields().get("columns").items().get(2).get("values").texts())
                    .containsExactly("north");
        }
    }

    @Test
    void aWrongKeyComesBackAsAComplaintAndIsNotThrown() throws InterruptedException {
        Call call = ended(new Notebook(Sparks.spark(), folder.toString()).check("{\"inptu\": {}}"));
        assertThat(call.value()).isNull();
        assertThat(call.complaint().invalid()).isTrue();
        assertThat(call.complaint().message()).contains("qstress.check", "Did you mean \"input\"?");
    }
}
