package io.qstress.internal.text;

import io.qstress.api.InvalidJobException;
import java.io.IOException;
import java.io.StringReader;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A place in a tree of keys and values, read with types. Its errors name the file and the key. What is read is noted,
 * defaults included, so that {@link #resolved()} is the tree as it was understood.
 */
public final class Node {
    /** A value from the command line: literal text where text is wanted, and {@code parsed} anywhere else. */
    public record Literal(String text, Supplier<Object> parsed) {}

    private final String file;
    private final String path;
    private final boolean fromCommandLine;
    private final Map<String, Node> children = new LinkedHashMap<>();
    private @Nullable Object value;
    private @Nullable List<Node> items;
    private @Nullable Object understood;

    private Node(String file, String path, @Nullable Object value, boolean fromCommandLine) {
        this.file = file;
        this.path = path;
        this.value = value;
        this.fromCommandLine = fromCommandLine || value instanceof Literal;
    }

    public static Node root(String file, @Nullable Object tree) {
        return new Node(file, "", tree, false);
    }

    /** The root of a JSON text. */
    public static Node parse(String file, String json) throws IOException {
        return root(file, Json.read(new StringReader(json)));
    }

    public boolean present() {
        return value != null;
    }

    public boolean fromCommandLine() {
        return fromCommandLine;
    }

    public boolean isObject() {
        return structure() instanceof Map;
    }

    /** As {@link #isObject}, but a value from the command line stays text. */
    public boolean isBraced() {
        return value instanceof Map;
    }

    /** Whether the value is this word, which is then noted as understood. */
    public boolean is(String word) {
        boolean same = word.equals(value instanceof Literal literal ? literal.text() : value);
        if (same) {
            note(word);
        }
        return same;
    }

    public Node get(String key) {
        return children.computeIfAbsent(key, k -> child(k, entries().get(k)));
    }

    public Set<String> keys() {
        return entries().keySet().stream().map(String::valueOf).collect(Collectors.toCollection(LinkedHashSet::new));
    }

    /** Refuses any other key. */
    public Node only(String... known) {
        if (present() && !isObject()) {
            throw expected("an object in braces, with keys among " + String.join(", ", known));
        }
        for (String key : keys()) {
            if (!List.of(known).contains(key)) {
                throw get(key).error("Cannot use this key: it is unknown. " + Names.suggest(key, List.of(known)));
            }
        }
        return this;
    }

    /** The one key of these that is present. */
    public String oneOf(String... keys) {
        List<String> given =
                Arrays.stream(keys).filter(key -> get(key).present()).toList();
        if (given.size() != 1) {
            throw error("Cannot go on with " + (given.isEmpty() ? "none" : String.join(" and ", given))
                    + ": give exactly one of " + String.join(", ", keys) + ".");
        }
        return given.get(0);
    }

    /** This node, holding {@code fallback} if it held nothing. */
    public Node or(Object fallback) {
        if (value == null) {
            value = fallback;
        }
        return this;
    }

    /** Applies a setting where it is present. */
    public <T> T update(T target, BiFunction<T, Node, T> change) {
        return present() ? check(() -> change.apply(target, this)) : target;
    }

    /** The items of a list. A lone value is a list of one, and nothing is a list of none. */
    public List<Node> items() {
        if (items == null) {
            Object found = structure();
            List<?> list = found instanceof double[] numbers
                    ? Numbers.list(numbers)
                    : found instanceof List<?> given ? given : value == null ? List.of() : List.of(value);
            items = Lists.indexed(list.size(), i -> child(String.valueOf(i), list.get(i)));
        }
        return items;
    }

    public String text() {
        if (value instanceof Literal literal) {
            return note(literal.text());
        }
        if (value instanceof String || value instanceof Number || value instanceof Boolean) {
            return note(value.toString());
        }
        throw expected("text");
    }

    public List<String> texts() {
        return Lists.map(items(), Node::text);
    }

    public double number() {
        BigDecimal decimal = decimal("a number");
        if (Double.isInfinite(decimal.doubleValue())) {
            throw expected("a number that fits a double");
        }
        return note(decimal.doubleValue() + 0.0);
    }

    public double[] numbers() {
        return value instanceof double[] numbers ? note(numbers) : Numbers.array(items(), Node::number);
    }

    /** A list of exactly two numbers, which mean what {@code meaning} says. */
    public double[] pair(String meaning) {
        double[] pair = numbers();
        if (pair.length != 2) {
            throw expected("a list of two numbers, " + meaning);
        }
        return pair;
    }

    /** The two ends of a range, with null for an open end. */
    public double[] range() {
        if (items().size() != 2) {
            throw expected("two ends, with null for an open one");
        }
        return Numbers.array(2, end -> {
            Node given = items().get(end);
            return !given.present() || given.is("null") ? (end - 0.5) * Double.POSITIVE_INFINITY : given.number();
        });
    }

    /** The one item of a list, or else this value itself. */
    public Node lone() {
        return structure() instanceof List<?> || value instanceof double[] ? items().get(0) : this;
    }

    public long whole() {
        try {
            return note(decimal("a whole number").longValueExact());
        } catch (ArithmeticException e) {
            throw expected("a whole number");
        }
    }

    public int integer() {
        long whole = whole();
        if (whole != (int) whole) {
            throw expected("a whole number below two billion");
        }
        return (int) whole;
    }

    public boolean flag() {
        return note(
                switch (String.valueOf(structure())) {
                    case "true", "yes", "on" -> true;
                    case "false", "no", "off" -> false;
                    default -> throw expected("true or false");
                });
    }

    public String choice(List<String> known) {
        return note(check(() -> Names.find("the choice", text(), known)));
    }

    public <E extends Enum<E>> E choice(Class<E> type) {
        List<String> known =
                Arrays.stream(type.getEnumConstants()).map(Names::of).toList();
        return type.getEnumConstants()[known.indexOf(choice(known))];
    }

    /** Notes what the value was understood as, such as a path made absolute. */
    public <T> T note(T meaning) {
        understood = meaning;
        return meaning;
    }

    /** Runs a step, and adds this place to its complaint unless that already has one. */
    public <T> T check(Supplier<T> step) {
        try {
            return step.get();
        } catch (InvalidJobException e) {
            String message = String.valueOf(e.getMessage());
            throw message.startsWith(file + ": ") ? e : error(message);
        }
    }

    public InvalidJobException error(String message) {
        return new InvalidJobException(file + ": " + (path.isEmpty() ? "" : path + ": ") + message);
    }

    /** All that was read at and below this place, with its types and defaults. */
    public @Nullable Object resolved() {
        if (understood != null) {
            return understood;
        }
        if (items != null) {
            return present() ? Lists.map(items, Node::resolved) : null;
        }
        Map<String, Object> object = new LinkedHashMap<>();
        children.forEach((key, child) -> {
            Object below = child.resolved();
            if (below != null) {
                object.put(key, below);
            }
        });
        return object.isEmpty() && !(value instanceof Map) ? null : object;
    }

    private Node child(String key, @Nullable Object below) {
        return new Node(file, path.isEmpty() ? key : path + "." + key, below, fromCommandLine);
    }

    private Map<?, ?> entries() {
        if (value == null) {
            return Map.of();
        }
        if (structure() instanceof Map<?, ?> map) {
            return map;
        }
        throw expected("an object in braces");
    }

    private @Nullable Object structure() {
        return value instanceof Literal literal ? literal.parsed().get() : value;
    }

    private BigDecimal decimal(String wanted) {
        try {
            return new BigDecimal(String.valueOf(structure()).strip());
        } catch (NumberFormatException e) {
            throw expected(wanted);
        }
    }

    private InvalidJobException expected(String wanted) {
        if (value == null) {
            return error("Cannot go on without this key: give " + wanted + ".");
        }
        String shown =
                value instanceof Literal literal ? literal.text() : value instanceof Map ? "{...}" : value.toString();
        return error("Cannot use " + Names.excerpt(value instanceof double[] numbers ? Arrays.toString(numbers) : shown)
                + ": give " + wanted + ".");
    }
}
