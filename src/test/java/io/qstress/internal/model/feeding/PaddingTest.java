package io.qstress.internal.model.feeding;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.internal.text.Lists;
import java.util.List;
import org.junit.jupiter.api.Test;

class PaddingTest {
    private static List<String> spellings(String value, String... all) {
        return Lists.map(Padding.usual(List.of(all)), padding -> padding.of(value));
    }

    @Test
    void aCodeIsAlsoTriedAsPythonPrintsIt() {
        assertThat(spellings("1", "1", "250"))
                .contains(" 1", "1  ", "1.0", "True", "001")
                .doesNotContain("1");
    }

    @Test
    void aWordGetsOnlySpaces() {
        assertThat(spellings("own", "own", "rented"))
                .contains("own   ", "   own")
                .allMatch(text -> text.strip().equals("own"));
    }
}
