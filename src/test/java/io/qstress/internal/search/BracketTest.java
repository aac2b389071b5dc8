package io.qstress.internal.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class BracketTest {
    @Test
    void findsTheLeastMultipleFromAnyStartOrEndsAtTheTop() {
        Random random = new Random(1);
        for (int trial = 0; trial < 500; trial++) {
            double least = 20 * Math.pow(10, -6 * random.nextDouble() * random.nextDouble());
            Bracket bracket = trial % 2 == 0 ? Bracket.wide(12, 0.005) : Bracket.near(12, 0.005, 1.08);
            double found = Double.NaN;
            for (int passes = 0; bracket.next().length > 0; passes++) {
                assertThat(passes).isLessThan(8);
                double[] tried = bracket.next();
                int first = bracket.accept(Arrays.stream(tried)
                        .mapToObj(multiple -> multiple >= least)
                        .toList());
                found = first < 0 ? found : tried[first];
            }
            if (least > 12) {
                assertThat(found).isNaN();
            } else {
                assertThat(found).isBetween(least, Math.min(12, 1.005 * least));
            }
        }
    }
}
