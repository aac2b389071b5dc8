package io.qstress.internal.drift;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.apache.commons.math3.stat.StatUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ColumnSetsTest {
    private static ColumnSets.Parts parts(ColumnSets sets, ToDoubleFunction<BitSet> worth) {
        return sets.shapley(Numbers.array(sets.sets(), worth));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 5})
    void fewColumnsGetTheMeanOverAllOrders(int columns) {
        ToDoubleFunction<Set<Integer>> worth =
                set -> Math.sin(set.stream().mapToInt(c -> 1 << c).sum());
        ColumnSets.Parts parts = parts(
                new ColumnSets(columns, 0),
                set -> worth.applyAsDouble(set.stream().boxed().collect(Collectors.toSet())));
        assertThat(parts.values()).containsExactly(PlainDrift.shapley(columns, worth), within(1e-14));
        assertThat(parts.errors()).isEmpty();
    }

    /** The square of a sum of c gives each column c times the sum. */
    @ParameterizedTest
    @ValueSource(ints = {8, 9, 50})
    void anOrderAndItsReverseShareEveryPairsTermExactly(int columns) {
        ColumnSets sets = new ColumnSets(columns, 7);
        assertThat(parts(sets, set -> Math.pow(set.stream().sum(), 2)).values())
                .containsExactly(Numbers.array(columns, c -> c * columns * (columns - 1) / 2.0), within(1e-8));
        assertThat(sets.sets().get(0).isEmpty()).isTrue();
        assertThat(sets.sets().get(sets.whole()).cardinality()).isEqualTo(columns);
    }

    /** Three columns that pay only together have a third each. */
    @Test
    void theStandardErrorsAreThoseOfTheSampling() {
        List<ColumnSets.Parts> trials = Lists.indexed(
                400,
                seed -> parts(new ColumnSets(12, seed), set -> set.get(0, 3).cardinality() / 3 == 1 ? 1 : 0));
        assertThat(trials)
                .allSatisfy(parts -> assertThat(StatUtils.sum(parts.values())).isCloseTo(1, within(1e-14)));
        double[] first = Numbers.array(trials, parts -> parts.values()[0]);
        assertThat(StatUtils.mean(first)).isCloseTo(1 / 3.0, within(0.01));
        assertThat(StatUtils.mean(Numbers.array(trials, parts -> Math.pow(parts.errors()[0], 2)))
                        / StatUtils.variance(first))
                .isBetween(0.8, 1.25);
    }
}
