package io.qstress.internal.gate;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GateComparisonTest {
    @ParameterizedTest
    @CsvSource(delimiter = ';', quoteCharacter = '~', textBlock = """
            a <= 0.05; a|<=|0.05
            0.05 > a; a|<|0.05
            baseline.a * 1.1 >= a; a|<=|baseline.a * 1.1
            a == 0; a|=|0
            abs(a - baseline.a) < 200 OR abs(theta) > 0.5; abs(a - baseline.a)|<|200
            stress <> 'x OR a < 1' or (a < 1 AND (b >= 2)); a|<|1, b|>=|2
            a BETWEEN 1 AND 2 and b > 0; a|>=|1, a|<=|2, b|>|0
            NOT (a > 1 OR b <= 2); a|<=|1, b|>|2
            not a between 1 and 2; a|<|1, a|>|2
            (a + 1) / (b + 1) < 2; (a + 1) / (b + 1)|<|2
            a < CASE WHEN theta > 0 AND b < 1 THEN 1 ELSE 2 END; a|<|CASE WHEN theta > 0 AND b < 1 THEN 1 ELSE 2 END
            `a>b` < 1 and a['x<y'] > 2; `a>b`|<|1, a['x<y']|>|2
            a not between 1 and 2;
            a < 1 is true;
            a <> 1 or a <=> 2;
            if(a < 1, true, false);
            a < 1 -- or b < 2;
            """)
    void splitsAConditionIntoTheSidesOfItsComparisons(String condition, String expected) {
        ToIntFunction<String> weight =
                side -> side.matches(".*(?<![\\w.])[ab]\\b.*") ? 2 : side.contains("baseline") ? 1 : 0;
        assertThat(GateComparison.within(condition, weight).stream()
                        .map(own -> own.figure() + "|" + own.operator() + "|" + own.limit())
                        .collect(Collectors.joining(", ")))
                .isEqualTo(expected == null ? "" : expected);
    }
}
