package io.qstress.internal.model.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.testing.Sparks;
import java.util.List;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.feature.SQLTransformer;
import org.apache.spark.ml.feature.VectorAssembler;
import org.junit.jupiter.api.Test;

class PipelineStagesTest {
    @Test
    void aPipelineNeedsWhatItsStagesNameEvenInsideSql() {
        Table table = Table.of(Sparks.range(1, "1.0 AS a", "2.0 AS b", "3.0 AS c", "4.0 AS unread", "5.0 AS features"));
        List<Transformer> stages = List.of(
                new SQLTransformer().setStatement("SELECT *, b / c AS ratio FROM __THIS__"),
                new VectorAssembler().setInputCols(new String[] {"a", "ratio"}).setOutputCol("features"));
        assertThat(new PipelineStages("it", stages).needed(table))
                .extracting(Field::name)
                .containsExactly("a", "b", "c");
    }
}
