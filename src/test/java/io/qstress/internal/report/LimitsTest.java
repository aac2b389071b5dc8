package io.qstress.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.api.Gate;
import io.qstress.internal.text.Numbers;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LimitsTest {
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
        assertThat(Limits.of(new Gate("g", condition), "mean", 10).stream()
                        .map(Numbers::exact)
                        .collect(Collectors.joining(" ")))
                .isEqualTo(expected == null ? "" : expected);
    }
}
