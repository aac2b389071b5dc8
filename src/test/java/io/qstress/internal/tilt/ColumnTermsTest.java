package io.qstress.internal.tilt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.internal.constraint.Goal;
import io.qstress.internal.marginal.Summary;
import java.util.List;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

/** The nearest weights in relative entropy, on columns for which they have a closed form. */
class ColumnTermsTest {
    private static ColumnTerms terms(List<String> categories, double... values) {
        return new ColumnTerms(0, Summary.of("x", values).steps(), categories);
    }

    private static List<Goal> mean(double observed, double target) {
        return List.of(new Goal("x", Goal.Kind.MEAN, Double.NaN, null, observed, target));
    }

    @Test
    void aShareCostsTheRelativeEntropyOfTwoCoins() {
        Goal share = new Goal("x", Goal.Kind.SHARE, Double.NaN, "b", 0.25, 0.6);
        assertThat(terms(List.of("a", "b", "c"), 0, 0, 1, 2).kl(List.of(share)))
                .isCloseTo(0.6 * Math.log(0.6 / 0.25) + 0.4 * Math.log(0.4 / 0.75), within(1e-9));
    }

    @Test
    void aMeanIsMetByWeightsThatGrowExponentially() {
        // The weights 1/7, 2/7 and 4/7 give the values 0, 1 and 2 a mean of 10/7.
        double kl =
                DoubleStream.of(1, 2, 4).map(w -> w / 7 * Math.log(3 * w / 7)).sum();
        assertThat(terms(List.of(), 0, 1, 2).kl(mean(1, 10.0 / 7))).isCloseTo(kl, within(1e-9));
    }

    @Test
    void aGoalAtRestCostsNothingAndOneBeyondTheValuesHasNoWeights() {
        ColumnTerms terms = terms(List.of(), 0, 1, 2);
        assertThat(terms.kl(mean(1, 1))).isZero();
        assertThat(terms.start(mean(1, 2.5))).isEmpty();
    }
}
