package io.qstress.internal.model.python;

import io.qstress.internal.model.CategoryCodes;
import io.qstress.internal.model.InputForm;
import io.qstress.internal.model.Vocabulary;
import io.qstress.internal.model.engine.RowBatch;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How one feature crosses to Python. Its type is settled for the whole table, so no row's depends on its batch.
 *
 * @param name the frame's name for it
 * @param dtype the NumPy type of a number; for text, {@code text}, {@code flag} or {@code json}
 * @param pandas the column's type in the pandas frame that the table was made from, as JSON; else empty
 * @param categories the worker's key for the categories that the model knows; else empty
 * @param hashed whether the model takes it for categories that it cannot list
 */
record PythonColumn(
        String name,
        String dtype,
        String pandas,
        @Nullable Vocabulary vocabulary,
        String categories,
        boolean hashed,
        String missingText)
        implements Serializable {
    static final String DOUBLE = "float64";
    static final String TEXT = "text";
    static final String FLAG = "flag";
    static final String JSON = "json";
    static final String TIME = "datetime64[us]";

    static PythonColumn ofDoubles(String name) {
        return new PythonColumn(name, DOUBLE, "", null, "", false, "");
    }

    PythonColumn as(String other) {
        return new PythonColumn(name, other, pandas, vocabulary, categories, hashed, missingText);
    }

    InputForm form() {
        if (vocabulary != null) {
            return InputForm.text(vocabulary);
        }
        return dtype.startsWith("int")
                ? InputForm.whole(Integer.parseInt(dtype.substring("int".length())))
                : switch (dtype) {
                    case FLAG -> InputForm.FLAG_WORDS;
                    case "bool" -> InputForm.whole(1);
                    case "float32" -> InputForm.FLOAT;
                    default -> InputForm.DOUBLE;
                };
    }

    private Map<String, @Nullable Object> entry() {
        return Json.object("name", name, "dtype", dtype, "pandas", pandas, "known", categories);
    }

    private boolean isText() {
        return List.of(TEXT, FLAG, JSON).contains(dtype);
    }

    /** Its entry in the header of a message with no rows, which lists the text of each of its codes. */
    Map<String, @Nullable Object> withCodes() {
        Map<String, @Nullable Object> entry = entry();
        CategoryCodes codes = form().codes();
        if (isText()) {
            entry.put("texts", codes == null ? List.of() : codes.texts());
        }
        return entry;
    }

    /** Adds a batch's values to a message's body, and returns its entry in the header. */
    Map<String, @Nullable Object> write(RowBatch batch, int feature, ByteBuffer body) {
        Map<String, @Nullable Object> entry = entry();
        if (isText()) {
            Map<@Nullable String, Integer> codes = new LinkedHashMap<>();
            for (String text : batch.texts(feature)) {
                body.putLong(codes.computeIfAbsent(text, unused -> codes.size()));
            }
            entry.put("texts", Lists.map(codes.keySet(), this::settled));
            return entry;
        }
        if (dtype.startsWith("float")) {
            body.asDoubleBuffer().put(batch.numbers(feature));
        } else {
            body.asLongBuffer().put(batch.wholes(feature));
        }
        body.position(body.position() + Long.BYTES * batch.size());
        return entry;
    }

    private @Nullable String settled(@Nullable String text) {
        return vocabulary != null
                ? vocabulary.settle(text)
                : text == null && !missingText.isEmpty() ? missingText : text;
    }
}
