package io.qstress.internal.keys;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.api.Perturbation;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PerturbationKeysTest {
    private static Perturbation read(String json) throws IOException {
        return PerturbationKeys.read(Node.parse("job", json.replace('\'', '"')));
    }

    @Test
    void aShockIsReadInEachSpellingAndWrittenBack() throws IOException {
        Perturbation x = Perturbation.of("x");
        Map<String, Perturbation> spellings = Map.of(
                "'times': 0.8",
                x.times(1, 0.8),
                "'times': [0.8]",
                x.times(0.8),
                "'times': [1.1, 0.8], 'snap': true",
                x.times(1.1, 0.8).snap(true),
                "'by': 2, 'within': [null, 9], 'share': 0.1",
                x.by(0, 2).within(Double.NEGATIVE_INFINITY, 9).share(0.1),
                "'noise': 0.1, 'within': [0, 1]",
                x.noise(0.1).within(0, 1));
        for (Map.Entry<String, Perturbation> spelling : spellings.entrySet()) {
            assertThat(read("{'column': 'x', " + spelling.getKey() + "}")).isEqualTo(spelling.getValue());
            assertThat(read(Json.compact(PerturbationKeys.write(spelling.getValue()))))
                    .isEqualTo(spelling.getValue());
        }
    }

    @Test
    void aWrongShockNamesItsKey() {
        assertThatThrownBy(() -> read("{'column': 'x', 'times': [1, 2, 3]}"))
                .hasMessageContaining("job: times: ")
                .hasMessageContaining("two numbers");
        assertThatThrownBy(() -> read("{'column': 'x', 'by': 1, 'within': 0}"))
                .hasMessageContaining("job: within: ")
                .hasMessageContaining("null for an open one");
        assertThatThrownBy(() -> read("{'column': 'x', 'by': 1, 'within': [2, 1]}"))
                .hasMessageContaining("lower end first");
    }
}
