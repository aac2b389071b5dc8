package io.qstress.internal.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.text.Numbers;
import org.junit.jupiter.api.Test;

class PartWordsTest {
    private static String words(double least, double[] from, double[] to) {
        TableMarginal steps =
                Summary.of("x", Numbers.array(1000, i -> least + i)).steps();
        return PartWords.of("x", steps, ColumnMap.through(from, to, new Rounding(ColumnMap.NO_ROUNDING, null)));
    }

    @Test
    void outliersDoNotMakeALargeMoveLookSmall() {
        TableMarginal steps = Summary.of("x", Numbers.array(1000, i -> i < 990 ? 100 + i % 50 : 99_999_999))
                .steps();
        ColumnMap map = ColumnMap.through(
                new double[] {100, 149, 99_999_999},
                new double[] {0, 49, 99_999_899},
                new Rounding(ColumnMap.NO_ROUNDING, null));
        assertThat(PartWords.of("x", steps, map)).isEqualTo("x 100 lower on average");
    }

    @Test
    void namesThePartsThatMoveWithTheChangeOfTheirMeans() {
        assertThat(words(1000, new double[] {1000, 1999}, new double[] {1100, 2198.9}))
                .isEqualTo("x 10% higher on average");
        assertThat(words(1000, new double[] {1000, 1499, 1500}, new double[] {910, 1364.09, 1500}))
                .isEqualTo("x 9% lower in the bottom half");
        assertThat(words(-500, new double[] {-500, -251, -250, 399, 400}, new double[] {-530, -281, -250, 399, 440}))
                .isEqualTo("x 30 lower in the bottom quarter and 40 higher in the top tenth");
        assertThat(words(0, new double[] {0, 999}, new double[] {0, 999})).isEmpty();
    }
}
