package io.qstress.internal.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.Sparks;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;

class GroupsTest {
    private static double[] groups(Dataset<Row> rows, SliceRequest request) {
        Groups groups = Groups.find(Table.of(rows), List.of(request), List.of(), List.of(), unused -> {})
                .get(0);
        return Sparks.values(rows.withColumn("group", groups.group()), "group");
    }

    @Test
    void aRangeIncludesItsUpperEdgeEvenAmongFloats() {
        Dataset<Row> rows = Sparks.range(5, "float(if(id = 4, null, id / 10)) AS f");
        assertThat(groups(rows, SliceRequest.byEdges("f", 0.1, 0.2))).containsExactly(0, 0, 1, 2, 3);
    }

    /** There are more values than a task remembers, so some must share a slot. */
    @Test
    void theCommonestValuesGetAGroupEachAndTheRestShareOne() {
        Dataset<Row> rows = Sparks.range(20_000, "if(id < 100, id % 50, id) AS k");
        assertThat(groups(rows, SliceRequest.byValue("k")))
                .isEqualTo(Numbers.array(20_000, i -> i < 100 ? i % 50 : 51));
    }
}
