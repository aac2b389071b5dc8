package io.qstress.internal.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.api.Perturbation;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

class SnapTest {
    /** Half of the rows hold values that the snap does not know, as in a column of more than 65,536. */
    @Test
    void aSnappedStretchKeepsTheOrderAndLandsOnTheColumnsValues() {
        for (int seed = 0; seed < 300; seed++) {
            Random random = new Random(seed);
            double[] rows =
                    random.doubles(201).map(u -> Math.exp(4 * u)).sorted().toArray();
            double[] known = Numbers.array(101, i -> rows[2 * i]);
            double[] from = Numbers.array(11, k -> known[10 * k]);
            double size = Math.pow(10, -3 * random.nextDouble());
            double[] to = Arrays.stream(from)
                    .map(x -> random.nextBoolean() ? x : x * (1 + size * random.nextGaussian()))
                    .sorted()
                    .toArray();
            ColumnMap plain = ColumnMap.through(from, to, new Rounding(ColumnMap.NO_ROUNDING, null));
            ColumnMap snapped = ColumnMap.through(from, to, new Rounding(ColumnMap.NO_ROUNDING, new Snap(known)));
            double[] images = Arrays.stream(rows).map(snapped::move).toArray();
            assertThat(images).as("seed %d", seed).isSorted().isEqualTo(snapped.images(rows, rows.length));
            assertThat(rows).contains(images);
            for (double value : known) {
                double aim = plain.move(value);
                assertThat(Math.abs(snapped.move(value) - aim))
                        .isEqualTo(Arrays.stream(known)
                                .map(x -> Math.abs(x - aim))
                                .min()
                                .orElseThrow());
            }
        }
    }

    @Test
    void aVanishingMoveChangesNothingAndAHalfStepStays() {
        Rounding rounding = new Rounding(ColumnMap.NO_ROUNDING, new Snap(new double[] {1, 2, 3}));
        for (double by : new double[] {-0.5, -1e-9, 1e-9, 0.5}) {
            ShockMap map = ShockMap.at(1, Perturbation.of("x").by(by), 1, rounding);
            assertThat(DoubleStream.of(0, 1, 1.3, 2, 2.9, 3, 7).map(map::move))
                    .containsExactly(0.0, 1.0, 1.3, 2.0, 2.9, 3.0, 7.0);
        }
    }
}
