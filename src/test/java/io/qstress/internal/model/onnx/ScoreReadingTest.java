package io.qstress.internal.model.onnx;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.internal.model.ScoreKind;
import java.util.List;
import org.junit.jupiter.api.Test;

class ScoreReadingTest {
    private static double score(ScoreReading reading, double... cells) {
        return reading.score(cells, 0, 1);
    }

    private static ScoreReading infer(double[] first, double[] second) {
        return ScoreReading.infer(
                List.of(new ScoreReading.Seen(first, 0), new ScoreReading.Seen(second, 1)), 2, first.length, false);
    }

    @Test
    void probabilitiesKeepTheirOrderThoughTheLabelsGoAgainstThem() {
        ScoreReading reading = infer(new double[] {0.45, 0.55}, new double[] {0.6, 0.4});
        assertThat(reading.kind()).isEqualTo(ScoreKind.PROBABILITY);
        assertThat(score(reading, 0.3, 0.7)).isEqualTo(0.7);
    }

    @Test
    void twoLogitsGiveTheirDifference() {
        ScoreReading reading = infer(new double[] {5, 3}, new double[] {-4, -1});
        assertThat(reading.kind()).isEqualTo(ScoreKind.MARGIN);
        assertThat(score(reading, 2, 7)).isEqualTo(5);
    }

    @Test
    void aMarginThatFallsWithTheLabelIsTurned() {
        assertThat(score(infer(new double[] {2}, new double[] {-3}), -3)).isEqualTo(3);
    }
}
