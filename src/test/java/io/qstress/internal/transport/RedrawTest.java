package io.qstress.internal.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RedrawTest {
    private static final double[] OBSERVED = {0.5, 0.3, 0.2};

    @Test
    void theCategoriesThatNoRuleNamesShareTheRestAsTheyDid() {
        assertThat(Redraw.shares(OBSERVED, Map.of(0, 0.2)).orElseThrow())
                .containsExactly(new double[] {0.2, 0.48, 0.32}, within(1e-12));
        assertThat(Redraw.shares(OBSERVED, Map.of(0, 0.7, 1, 0.4))).isEmpty();
    }

    @Test
    void rowsLeaveOnlyAShrinkingCategoryAndGoToTheOthersByTheirGains() {
        Redraw redraw = new Redraw(OBSERVED, new double[][] {{0.2, 0.4, 0.4}});
        long[] hashes = new Random(1).longs(40_000).toArray();
        double[] arrivals = new double[3];
        for (long hash : hashes) {
            arrivals[redraw.destination(0, 0, hash)] += 1.0 / hashes.length;
        }
        // Of the first category's 0.5, 0.2 stays, and 0.1 and 0.2 leave. The tolerance is four standard errors.
        assertThat(arrivals).containsExactly(new double[] {0.4, 0.2, 0.4}, within(0.01));
        assertThat(Arrays.stream(hashes)
                        .map(hash -> redraw.destination(0, 1, hash))
                        .distinct())
                .containsExactly(1L);
    }
}
