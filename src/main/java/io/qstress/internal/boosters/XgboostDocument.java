package io.qstress.internal.boosters;

import static io.qstress.internal.trees.UnreadableTreesException.damaged;
import static io.qstress.internal.trees.UnreadableTreesException.require;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.trees.ForestBuilder;
import java.io.IOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A place in XGBoost's file, which is JSON or its binary twin, UBJSON. A list of numbers or booleans is held as a {@code double[]}. */
record XgboostDocument(String name, @Nullable Object value) {
    private static final int MOST_DEPTH = 16;

    /** The most that a parsed file may take, in units of eight bytes. */
    private static final int MOST_WORDS = 40_000_000;

    /** About what an entry of a map, a list or a text takes. */
    private static final int WORDS_PER_ITEM = 16;

    /** No score depends on these lists of each tree, so they are not kept. */
    private static final Set<String> UNUSED = Set.of("loss_changes", "parents", "sum_hessian");

    static XgboostDocument parse(byte[] bytes) {
        boolean binary = bytes.length > 1 && bytes[0] == '{' && "iUIlL".indexOf(bytes[1]) >= 0;
        try {
            return new XgboostDocument(
                    "it", binary ? new Binary(ByteBuffer.wrap(bytes)).whole() : new Text().whole(bytes));
        } catch (BufferUnderflowException | JsonEOFException e) {
            throw damaged("it ends too soon");
        } catch (IOException e) {
            throw damaged("it is no whole JSON");
        }
    }

    boolean has(String key) {
        return value instanceof Map<?, ?> map && map.get(key) != null;
    }

    XgboostDocument get(String key) {
        require(has(key), name + " has no " + key);
        return new XgboostDocument(key, ((Map<?, ?>) requireNonNull(value)).get(key));
    }

    /** The items of a list under a key; none where the key is absent. */
    List<XgboostDocument> items(String key) {
        Object list = has(key) ? get(key).value : List.of();
        require(list instanceof List || (list instanceof double[] numbers && numbers.length == 0), key + " is no list");
        return list instanceof List<?> items
                ? Lists.map(items, item -> new XgboostDocument("one of its " + key, item))
                : List.of();
    }

    String text() {
        require(value instanceof String, name + " is no text");
        return (String) requireNonNull(value);
    }

    double[] numbers() {
        require(value instanceof double[], name + " is no list of numbers");
        return (double[]) requireNonNull(value);
    }

    /** The numbers under a key; none where the key is absent. */
    double[] numbers(String key) {
        return has(key) ? get(key).numbers() : new double[0];
    }

    /** XGBoost writes its parameters as text, and a list of them in brackets. */
    double[] parameters(String key) {
        try {
            return Stream.of(get(key).text().replaceAll("^\\[|]$", "").split(",", 100_000))
                    .mapToDouble(Double::parseDouble)
                    .toArray();
        } catch (NumberFormatException e) {
            throw damaged(key + " is no number");
        }
    }

    int whole(String key, int usual) {
        double[] numbers = has(key) ? parameters(key) : new double[] {usual};
        require(numbers.length == 1 && numbers[0] == (int) numbers[0], key + " is no whole number");
        return (int) numbers[0];
    }

    /** What the two parsers share: lists that stay compact, and the limits on depth and memory. */
    private abstract static class Parser {
        private long words;

        final void spend(long more) {
            words += more;
            if (words > MOST_WORDS) {
                throw ForestBuilder.tooLarge();
            }
        }

        final void put(Map<String, Object> object, String key, @Nullable Object value) {
            spend(WORDS_PER_ITEM + key.length() / 4);
            if (UNUSED.contains(key) && value instanceof double[] numbers) {
                spend(-numbers.length);
            } else if (value != null) {
                object.put(key, value);
            }
        }

        static void checkDepth(int depth) {
            require(depth <= MOST_DEPTH, "its lists are nested too deeply");
        }

        final class Items {
            private final DoubleStream.Builder numbers = DoubleStream.builder();
            private final List<Object> others = new ArrayList<>();
            private int count;

            /** A number is counted twice while its list grows, since the list is copied when it ends. */
            void add(@Nullable Object item) {
                spend(item == null || item instanceof Double ? 2 : WORDS_PER_ITEM);
                if (item == null || item instanceof Double) {
                    numbers.add(item == null ? Double.NaN : (Double) item);
                    count++;
                } else {
                    others.add(item);
                }
            }

            Object list() {
                require(count == 0 || others.isEmpty(), "a list mixes numbers with other things");
                spend(-count);
                return others.isEmpty() ? numbers.build().toArray() : others;
            }
        }
    }

    private static final class Text extends Parser {
        private static final JsonFactory FACTORY = JsonFactory.builder()
                .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
                .build();

        @Nullable
        Object whole(byte[] bytes) throws IOException {
            try (JsonParser json = FACTORY.createParser(bytes)) {
                json.nextToken();
                Object root = read(json, 0);
                require(json.nextToken() == null, "text follows its end");
                return root;
            }
        }

        private @Nullable Object read(JsonParser json, int depth) throws IOException {
            checkDepth(depth);
            require(json.currentToken() != null, "it ends too soon");
            return switch (json.currentToken()) {
                case START_OBJECT -> {
                    Map<String, Object> object = new HashMap<>();
                    for (String key = json.nextFieldName(); key != null; key = json.nextFieldName()) {
                        json.nextToken();
                        put(object, key, read(json, depth + 1));
                    }
                    yield object;
                }
                case START_ARRAY -> {
                    Items items = new Items();
                    while (json.nextToken() != JsonToken.END_ARRAY) {
                        items.add(read(json, depth + 1));
                    }
                    yield items.list();
                }
                case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> (Object) json.getDoubleValue();
                case VALUE_TRUE, VALUE_FALSE -> (Object) (json.getBooleanValue() ? 1.0 : 0.0);
                case VALUE_NULL -> null;
                default -> {
                    spend(json.getTextLength() / 4);
                    yield json.getText();
                }
            };
        }
    }

    /** Each value starts with a letter for its type. A list may state its items' one type after a $, and their number after a #. */
    private static final class Binary extends Parser {
        private final ByteBuffer bytes;

        Binary(ByteBuffer bytes) {
            this.bytes = bytes;
        }

        @Nullable
        Object whole() {
            Object root = read(bytes.get(), 0);
            require(!bytes.hasRemaining(), "bytes follow its end");
            return root;
        }

        private @Nullable Object read(byte type, int depth) {
            checkDepth(depth);
            return switch (type) {
                case '{' -> object(depth);
                case '[' -> list(depth);
                case 'S' -> text();
                case 'Z' -> null;
                default -> (Object) number(type);
            };
        }

        private Map<String, Object> object(int depth) {
            Map<String, Object> object = new HashMap<>();
            while (!takes('}')) {
                put(object, text(), read(bytes.get(), depth + 1));
            }
            return object;
        }

        private Object list(int depth) {
            if (takes('$')) {
                byte type = bytes.get();
                require(takes('#'), "a list of one type has no length");
                int count = length();
                spend(count);
                return Numbers.array(count, unused -> number(type));
            }
            Items items = new Items();
            for (int left = takes('#') ? length() : -1; left < 0 ? !takes(']') : left-- > 0; ) {
                items.add(read(bytes.get(), depth + 1));
            }
            return items.list();
        }

        private String text() {
            int length = length();
            spend(length / 4);
            byte[] text = new byte[length];
            bytes.get(text);
            return new String(text, StandardCharsets.UTF_8);
        }

        /** Every item takes a byte at least. */
        private int length() {
            double length = number(bytes.get());
            require(length >= 0 && length <= bytes.remaining(), "it ends too soon");
            return (int) length;
        }

        private double number(byte type) {
            return switch (type) {
                case 'T' -> 1;
                case 'F' -> 0;
                case 'i' -> bytes.get();
                case 'U' -> Byte.toUnsignedInt(bytes.get());
                case 'I' -> bytes.getShort();
                case 'l' -> bytes.getInt();
                case 'L' -> (double) bytes.getLong();
                case 'd' -> bytes.getFloat();
                case 'D' -> bytes.getDouble();
                default -> throw damaged("byte " + bytes.position() + " is no type of UBJSON");
            };
        }

        private boolean takes(char mark) {
            boolean taken = bytes.get() == mark;
            bytes.position(bytes.position() - (taken ? 0 : 1));
            return taken;
        }
    }
}
