package io.qstress.internal.block;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.junit.jupiter.api.Test;

class RowBlockTest {
    private static RowBlock block(int rows) {
        RowBlock block = new RowBlock(
                new Vector.Kind[] {Vector.Kind.DOUBLE, Vector.Kind.WHOLE}, new Round(1, new Schedule[0], null));
        block.resize(rows);
        return block;
    }

    @Test
    void aNullIsMissingWhileNaNIsAValueAndNeitherOutlastsItsRows() {
        RowBlock block = block(2);
        Iterator<Row> rows = List.of(
                        RowFactory.create(null, 1),
                        RowFactory.create(Double.NaN, null),
                        RowFactory.create(3.0, Long.MAX_VALUE))
                .iterator();
        block.read(rows);
        assertThat(block.fetched(0).missing).containsExactly(true, false);
        assertThat(block.fetched(0).get(1)).isEqualTo(Double.NaN);
        assertThat(block.fetched(1).get(1)).isNull();
        block.read(rows);
        assertThat(block.size()).isEqualTo(1);
        assertThat(block.fetched(0).anyMissing || block.fetched(1).anyMissing).isFalse();
        assertThat(block.fetched(1).get(0)).isEqualTo(Long.MAX_VALUE);
    }

    @Test
    void aColumnIsMadeOnceForEachBlockInMemoryThatIsUsedAgain() {
        RowBlock block = block(1);
        List<Vector> made = new ArrayList<>();
        BlockColumn column = own -> {
            made.add(own.copy(own.fetched(0)));
            return Images.still(made.get(made.size() - 1));
        };
        for (int row = 0; row < 100; row++) {
            block.read(List.of(RowFactory.create((double) row, 0)).iterator());
            assertThat(block.images(column)).isSameAs(block.images(column));
            assertThat(block.images(column).baseline().numbers).containsExactly(row);
        }
        assertThat(made).hasSize(100);
        assertThat(Set.copyOf(made)).hasSizeLessThanOrEqualTo(2);
    }

    @Test
    void variantsThatCombineTheSameImagesShareACase() {
        Vector[] vectors = Stream.generate(() -> new Vector(Vector.Kind.DOUBLE, 1))
                .limit(5)
                .toArray(Vector[]::new);
        Images first = new Images(new Vector[] {vectors[0], vectors[1]}, new int[] {0, 1, 1, 0, 1});
        Images second = new Images(new Vector[] {vectors[2], vectors[3]}, new int[] {0, 0, 1, 0, 0});
        Cases cases = Cases.of(List.of(first, second, Images.still(vectors[4])), 5);
        assertThat(cases.ofVariant()).containsExactly(0, 1, 2, 0, 1);
        assertThat(cases.inputs()[2]).containsExactly(vectors[1], vectors[3], vectors[4]);
    }
}
