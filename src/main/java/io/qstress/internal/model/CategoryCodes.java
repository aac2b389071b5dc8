package io.qstress.internal.model;

import io.qstress.internal.text.Lists;
import io.qstress.internal.trees.ColumnStep;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The numbers by which walked trees know one input's texts: each known category's place, and two more for all other texts. */
public final class CategoryCodes implements Serializable {
    /** Booleans that a table holds as words. */
    public static final CategoryCodes FLAGS =
            new CategoryCodes(new Vocabulary(List.of("false", "true"), null, true), List.of());

    /** A model of numeric categories may take an unknown number otherwise than a word. */
    private static final List<String> STRANGERS = List.of("-987654321", "qstress: no such category");

    private static final Pattern NUMBER = Pattern.compile("\\s*[+-]?(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?\\s*");

    private final Vocabulary vocabulary;
    private final List<String> texts;
    private final Map<String, Integer> codes = new HashMap<>();

    private CategoryCodes(Vocabulary vocabulary, List<String> strangers) {
        this.vocabulary = vocabulary;
        texts = Lists.concat(vocabulary.known(), strangers);
        IntStream.range(0, texts.size()).forEach(code -> codes.putIfAbsent(texts.get(code), code));
    }

    public static CategoryCodes of(Vocabulary vocabulary) {
        return new CategoryCodes(vocabulary, STRANGERS);
    }

    /** A text for each code. */
    public List<String> texts() {
        return texts;
    }

    /** The code of what the model would be sent for a text; NaN for a missing value. */
    public double code(@Nullable String text) {
        String sent = vocabulary.settle(text);
        Integer code = codes.get(sent);
        return sent == null
                ? Double.NaN
                : code != null ? code : texts.size() - (NUMBER.matcher(sent).matches() ? 2 : 1);
    }

    /** The step that turns a code into the place of its text among some categories, and any other text and a missing value into one number. */
    public ColumnStep placesAmong(List<String> categories, double other) {
        Map<Double, Double> places = new HashMap<>();
        for (int place = 0; place < categories.size(); place++) {
            Integer code = codes.get(categories.get(place));
            if (code != null) {
                places.putIfAbsent((double) code, (double) place);
            }
        }
        return ColumnStep.lookup(places, other, other);
    }
}
