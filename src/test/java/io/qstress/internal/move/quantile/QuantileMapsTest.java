package io.qstress.internal.move.quantile;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.Mode;
import io.qstress.api.Perturbation;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.TransportFile;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.MovedRows;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.StressTransport;
import io.qstress.internal.variant.Variant;
import io.qstress.testing.Sparks;
import io.qstress.testing.Stresses;
import java.io.IOException;
import java.io.StringReader;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;

class QuantileMapsTest {
    private static final Dataset<Row> ROWS = Sparks.range(9, "double(id) AS x");

    /** To raise the mean by 2, the nearest distribution adds 2 to every value. */
    @Test
    void bothStoredFormsMoveRowsAsTheClosedFormDoes() throws IOException {
        Map<String, Perturbation> kinds = Map.of(
                QuantileMaps.KIND,
                Stresses.shift("x", 2),
                QuantileMaps.POINTS,
                Perturbation.of("x").shift(Statistic.mean(), Target.by(-2), Target.by(2)));
        for (String kind : kinds.keySet()) {
            StringWriter file = new StringWriter();
            TransportFile.write(
                    Stresses.solve(ROWS, Mode.MOVE, new double[] {1}, kinds.get(kind))
                            .fitted(),
                    file);
            List<StressTransport> read = TransportFile.read("file", new StringReader(file.toString()));
            Rewrite rewrite = Rewrite.of(Table.of(ROWS), read, Variant.together(read));
            assertThat(read.get(0).all().get(0).kind()).isEqualTo(kind);
            assertThat(Sparks.values(MovedRows.of(rewrite, rewrite.variants().get(1)), "x"))
                    .containsExactly(Numbers.array(9, i -> i + 2), within(1e-9));
        }
    }

    @Test
    void aRoundedColumnIsNotMovedBeyondItsType() {
        assertThatThrownBy(() -> Stresses.solve(
                        Sparks.range(9, "tinyint(id) AS x"),
                        Mode.MOVE,
                        new double[] {1},
                        Stresses.shift("x", 120).round(true)))
                .hasMessageContainingAll("128", "tinyint", "round = false");
    }
}
