package io.qstress.internal.move;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.api.Perturbation;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.Sparks;
import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;

class CategoriesTest {
    private static final Table TABLE = Table.of(
            Sparks.range(8, "if(id = 7, null, chr(97 + id % 2)) AS g", "id % 3 / 2 AS half", "array(id) AS list"));

    @Test
    void aNumberIsMatchedInAnySpellingAndTextIsNot() {
        assertThat(Categories.match(TABLE.field("half"), "5e-1", List.of("0", "0.5")))
                .contains("0.5");
        assertThat(Categories.match(TABLE.field("g"), "5e-1", List.of("0", "0.5")))
                .isEmpty();
    }

    @Test
    void aCategoryIsEncodedAsItsPlaceAndANewOneComesLast() {
        ColumnEncoding encoding = ColumnEncoding.of(
                TABLE, Perturbation.of("g").where("id > 3"), ColumnEncoding.Kind.CATEGORY, List.of("b"));
        List<Row> rows =
                TABLE.rows().orderBy("id").select(encoding.value(TABLE)).collectAsList();
        assertThat(rows.stream().map(row -> row.get(0)))
                .containsExactly(null, null, null, null, 1.0, 0.0, 1.0, Double.NaN);
    }

    @Test
    void theTwoZerosOfAFloatKeepTheirOwnPlaces() {
        Table zeros =
                Table.of(Sparks.range(4, "float(0D * (1 - 2 * (id % 2))) AS f").coalesce(1));
        List<String> names = Categories.find(zeros, zeros.fields()).of(zeros.field("f"));
        Column place = ColumnEncoding.of(zeros, Perturbation.of("f"), ColumnEncoding.Kind.CATEGORY, names)
                .value(zeros);
        assertThat(Sparks.values(zeros.rows().withColumn("place", place), "place"))
                .containsExactly(Numbers.array(4, i -> names.indexOf(i % 2 == 0 ? "0.0" : "-0.0")));
    }

    @Test
    void aColumnOfListsHasNoCategories() {
        assertThatThrownBy(() -> Categories.find(TABLE, List.of(TABLE.field("list"))))
                .hasMessageContainingAll("array<bigint>", "Derive a text column");
    }
}
