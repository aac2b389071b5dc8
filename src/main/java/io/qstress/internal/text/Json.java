package io.qstress.internal.text;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.util.DefaultIndenter;
import com.fasterxml.jackson.core.util.DefaultPrettyPrinter;
import io.qstress.api.InvalidJobException;
import java.io.IOException;
import java.io.Reader;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** JSON to and from plain trees: maps, lists, strings, booleans, numbers and {@code double[]}. */
public final class Json {
    private static final JsonFactory FACTORY = new JsonFactory().disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET);
    private static final double LARGEST_WHOLE = 0x1p53;

    private Json() {}

    /** An object from keys and values in turn, in that order. */
    public static Map<String, @Nullable Object> object(@Nullable Object... entries) {
        Map<String, @Nullable Object> object = new LinkedHashMap<>();
        for (int i = 0; i < entries.length; i += 2) {
            object.put(String.valueOf(entries[i]), entries[i + 1]);
        }
        return object;
    }

    /** A deep copy of a tree. Anything else in it is refused. */
    public static @Nullable Object copy(@Nullable Object tree) {
        if (tree instanceof Map<?, ?> map) {
            Map<String, @Nullable Object> copy = new LinkedHashMap<>();
            map.forEach((key, value) -> copy.put(String.valueOf(key), copy(value)));
            return copy;
        } else if (tree instanceof Collection<?> items) {
            return Lists.map(items, Json::copy);
        } else if (tree instanceof double[] numbers) {
            return numbers.clone();
        } else if (tree == null || tree instanceof String || tree instanceof Number || tree instanceof Boolean) {
            return tree;
        }
        throw new InvalidJobException("Cannot write a " + tree.getClass().getSimpleName()
                + " as JSON: give maps, lists, strings, numbers and booleans.");
    }

    public static String compact(Object tree) {
        return text(tree, false);
    }

    public static String pretty(Object tree) {
        return text(tree, true);
    }

    private static String text(Object tree, boolean pretty) {
        StringWriter text = new StringWriter();
        try {
            write(tree, text, pretty);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return text.toString();
    }

    /** Writes a number that is not finite as null, since JSON has no other word for it. */
    public static void write(Object tree, Writer out, boolean pretty) throws IOException {
        try (JsonGenerator json = FACTORY.createGenerator(out)) {
            if (pretty) {
                json.setPrettyPrinter(new DefaultPrettyPrinter().withObjectIndenter(new DefaultIndenter("  ", "\n")));
            }
            value(tree, json);
        }
    }

    private static void value(@Nullable Object value, JsonGenerator json) throws IOException {
        if (value instanceof Map<?, ?> map) {
            json.writeStartObject();
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                json.writeFieldName(String.valueOf(entry.getKey()));
                value(entry.getValue(), json);
            }
            json.writeEndObject();
        } else if (value instanceof Collection<?> items) {
            json.writeStartArray();
            for (Object item : items) {
                value(item, json);
            }
            json.writeEndArray();
        } else if (value instanceof double[] numbers) {
            value(Numbers.list(numbers), json);
        } else if (value instanceof Double number) {
            number(number, json);
        } else {
            json.writeObject(value);
        }
    }

    private static void number(double number, JsonGenerator json) throws IOException {
        if (!Double.isFinite(number)) {
            json.writeNull();
        } else if (number == Math.rint(number) && Math.abs(number) < LARGEST_WHOLE) {
            json.writeNumber((long) number);
        } else {
            json.writeNumber(number);
        }
    }

    /** Reads exactly one value. A list of numbers alone becomes a {@code double[]}, to hold long ones compactly. */
    public static @Nullable Object read(Reader in) throws IOException {
        try (JsonParser json = FACTORY.createParser(in)) {
            if (json.nextToken() == null) {
                throw new JsonParseException(json, "it is empty");
            }
            Object tree = read(json);
            if (json.nextToken() != null) {
                throw new JsonParseException(json, "text follows its end");
            }
            return tree;
        }
    }

    private static @Nullable Object read(JsonParser json) throws IOException {
        return switch (json.currentToken()) {
            case START_OBJECT -> {
                Map<String, @Nullable Object> object = new LinkedHashMap<>();
                for (String key = json.nextFieldName(); key != null; key = json.nextFieldName()) {
                    json.nextToken();
                    object.put(key, read(json));
                }
                yield object;
            }
            case START_ARRAY -> {
                List<@Nullable Object> items = new ArrayList<>();
                while (json.nextToken() != JsonToken.END_ARRAY) {
                    items.add(read(json));
                }
                boolean numeric = !items.isEmpty() && items.stream().allMatch(Number.class::isInstance);
                yield numeric ? Numbers.array(items, item -> ((Number) item).doubleValue()) : items;
            }
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> json.getNumberValue();
            case VALUE_TRUE, VALUE_FALSE -> json.getBooleanValue();
            case VALUE_NULL -> null;
            default -> json.getText();
        };
    }
}
