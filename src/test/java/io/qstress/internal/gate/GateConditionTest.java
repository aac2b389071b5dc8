package io.qstress.internal.gate;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.api.Gate;
import io.qstress.internal.text.Numbers;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GateConditionTest {
    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {
                "mean <= 3; 3",
                "(sd < 1) AND 2.5 < Mean; 2.5",
                "mean between -1 and 1e2; -1 100",
                "mean <= baseline.mean * 1.5; 15",
                "mean >= baseline.mean - 2; 8",
                "abs(mean - baseline.mean) < 1; 11 9",
                "mean / 2 < 3;",
                "meanAbsChange < 3;",
                "baseline.mean < 3;"
            })
    void findsTheLimitsOfPlainConditionsOnly(String condition, String expected) {
        assertThat(GateCondition.parse(new GateRequest(new Gate("g", condition), null, 0)).limitsOn("mean").stream()
                        .map(limit -> limit.given(10))
                        .map(Numbers::exact)
                        .collect(Collectors.joining(" ")))
                .isEqualTo(expected == null ? "" : expected);
    }

    @Test
    void knowsWhatItReads() {
        GateCondition condition = GateCondition.parse(new GateRequest(
                new Gate("g", "classRates['a b'] < 1e-1 OR baseline.classRates.`x-y` > 0 OR baseline.shapley.a > SD"),
                null,
                0));
        assertThat(condition.classes()).containsExactly("a b", "x-y");
        assertThat(Stream.of("classRates", "sd", "shapley", "mean", "e").filter(condition::reads))
                .containsExactly("classRates", "sd");
        assertThat(condition.limitsOn("classRates.a b"))
                .containsExactly(new GateCondition.Limit("classrates.a b", 0, 0.1));
    }
}
