package io.qstress.internal.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VocabularyTest {
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "clerk;nurse;nan | nan",
                "Gold;None;Silver |",
                "Gold;None |",
                ";x;y;None | None",
                ";x;y | ''",
                "x;y |"
            })
    void onlyAPlainMissingCategoryStandsForNull(String categories, String expected) {
        assertThat(Vocabulary.missingAmong(List.of(categories.split(";", -1))))
                .isEqualTo(Optional.ofNullable(expected));
    }

    @Test
    void freeTextStaysAsItIs() {
        Vocabulary none = new Vocabulary(List.of(), "-", false);
        assertThat(Stream.of("NA", " Word", null).map(none::settle)).containsExactly("NA", " Word", "-");
    }
}
