package io.qstress.internal.spark;

import static io.qstress.testing.Sparks.range;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExpressionReadsTest {
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "A + `odd ``name` | a;odd `name",
                "length('a b') + b /* a */ -- a | b",
                "exp(a) + exp | a;exp",
                "exp(a) | a",
                "length(\"x\\\"y\") + b + length(\"z\") | b",
                "identifier(concat('e', 'xp')) | exp",
                "CASE WHEN a > 1e3 THEN 1 END | a",
                "CASE WHEN a > 0 THEN `end` END | a;end",
                "s.a | s",
                "t.b | b",
                "aggregate(array(b), 0L, (a, exp) -> a + exp) | b",
                "hash(*) | id;a;b;exp;end;odd `name;s"
            })
    void findsJustTheColumnsThatSparkNeeds(String expression, String columns) {
        Table table = Table.of(
                range(1, "id AS a", "id AS b", "id AS exp", "id AS end", "id AS `odd ``name`", "struct(id AS a) AS s")
                        .as("t"));
        assertThat(table.reads(expression)).extracting(Field::name).containsExactly(columns.split(";", -1));
    }
}
