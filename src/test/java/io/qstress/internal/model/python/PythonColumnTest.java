package io.qstress.internal.model.python;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.internal.model.Vocabulary;
import io.qstress.internal.model.engine.RowBatch;
import io.qstress.internal.text.Lists;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.RowFactory;
import org.junit.jupiter.api.Test;

class PythonColumnTest {
    private static RowBatch batch(Object... values) {
        return new RowBatch(
                new RowBatch.Layout(List.of("c"), new int[] {0}, new int[] {0}),
                Stream.of(values).map(value -> RowFactory.create(value)).toList());
    }

    @Test
    void aWholeNumberCrossesWithEveryDigit() {
        ByteBuffer body = ByteBuffer.allocate(16);
        PythonColumn.ofDoubles("c").as("int64").write(batch(Long.MAX_VALUE - 1, null), 0, body);
        assertThat(List.of(body.getLong(0), body.getLong(8))).containsExactly(Long.MAX_VALUE - 1, Long.MIN_VALUE);
        assertThat(body.remaining()).isZero();
    }

    @Test
    void textCrossesAsCodesOfTheSpellingsThatTheModelKnows() {
        ByteBuffer body = ByteBuffer.allocate(32);
        Vocabulary known = new Vocabulary(List.of(" clerk", "nan"), "nan", false);
        Map<String, Object> entry = new PythonColumn("c", PythonColumn.TEXT, "", known, "", false, "")
                .write(batch("clerk", null, "clerk", "pilot"), 0, body);
        assertThat(entry).containsEntry("texts", List.of(" clerk", "nan", "pilot"));
        assertThat(Lists.indexed(4, i -> body.getLong(8 * i))).containsExactly(0L, 1L, 0L, 2L);
    }
}
