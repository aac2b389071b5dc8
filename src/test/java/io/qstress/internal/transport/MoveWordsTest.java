package io.qstress.internal.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.internal.constraint.Goal;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MoveWordsTest {
    @ParameterizedTest
    @CsvSource({
        "100, 130, up 30% to 130",
        "100, 0, down 100% to 0",
        "0.0125, 0.66, up from 0.0125 to 0.66",
        "0.0125, -0.66, down from 0.0125 to -0.66",
        "-2, -1, up from -2 to -1"
    })
    void aMoveIsAPercentageOnlyWhereThatSaysSomething(double observed, double target, String words) {
        Goal median = new Goal("x", Goal.Kind.QUANTILE, 0.5, null, observed, target);
        assertThat(MoveWords.ofGoals(List.of(median))).isEqualTo("the median of x " + words);
    }
}
