package io.qstress.internal.results;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Perturbation;
import io.qstress.internal.keys.PerturbationKeys;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** How one component of a record stands in that record's JSON object. */
enum Layout {
    /** Under its name, as its type suggests. */
    PLAIN,

    /** It is left out where it is null, NaN, empty, false or a whole 0, as in a job that does not ask for it. */
    IF_ANY {
        @Override
        void write(Map<String, @Nullable Object> into, String name, @Nullable Object value) {
            if (value != null
                    && !List.of(List.of(), Map.of(), 0L, false, Double.NaN).contains(value)) {
                super.write(into, name, value);
            }
        }

        @Override
        @Nullable
        Object read(Node record, String name, Type type) {
            Node node = record.get(name);
            return RecordJson.read(
                    type, type.equals(long.class) ? node.or(0) : type.equals(boolean.class) ? node.or(false) : node);
        }
    },

    /** It is left out where it is null, and written where it is false. */
    UNLESS_NULL {
        @Override
        void write(Map<String, @Nullable Object> into, String name, @Nullable Object value) {
            if (value != null) {
                super.write(into, name, value);
            }
        }
    },

    /** Perturbations, as the entries of a job's {@code perturb}. */
    PERTURBATIONS {
        @Override
        void write(Map<String, @Nullable Object> into, String name, @Nullable Object value) {
            into.put(
                    name,
                    Lists.map((List<?>) requireNonNull(value), entry -> PerturbationKeys.write((Perturbation) entry)));
        }

        @Override
        Object read(Node record, String name, Type type) {
            return Lists.map(record.get(name).items(), PerturbationKeys::read);
        }
    },

    /** Its own fields stand among those of the record that holds it. */
    INLINE {
        @Override
        void write(Map<String, @Nullable Object> into, String name, @Nullable Object value) {
            into.putAll(RecordJson.fields((Record) requireNonNull(value)));
        }

        @Override
        Object read(Node record, String name, Type type) {
            return RecordJson.record((Class<?>) type, record);
        }
    },

    /** It stands within an object {@code breaks}. */
    IN_BREAKS {
        @Override
        void write(Map<String, @Nullable Object> into, String name, @Nullable Object value) {
            Map<Object, @Nullable Object> breaks = new LinkedHashMap<>(entries(into.getOrDefault("breaks", Map.of())));
            breaks.put(name, RecordJson.write(value));
            into.put("breaks", breaks);
        }

        @Override
        @Nullable
        Object read(Node record, String name, Type type) {
            return RecordJson.read(type, record.get("breaks").get(name));
        }
    },

    /** A whole number, with null for 0. */
    NULL_FOR_ZERO {
        @Override
        void write(Map<String, @Nullable Object> into, String name, @Nullable Object value) {
            into.put(name, Objects.equals(value, 0) ? null : value);
        }

        @Override
        Object read(Node record, String name, Type type) {
            return record.get(name).or(0).integer();
        }
    },

    /** The quantile at the record's level, or a list of quantiles from level 0. Null is the open end of an unbounded law. */
    QUANTILES {
        @Override
        Object read(Node record, String name, Type type) {
            List<Node> items = record.get(name).items();
            return type.equals(double.class)
                    ? quantile(record.get(name), record.get("level").number())
                    : Lists.indexed(items.size(), i -> quantile(items.get(i), i));
        }
    },

    /** Numbers by name, in which {@code classRates.high} stands as {@code high} within {@code classRates}. */
    NESTED {
        @Override
        void write(Map<String, @Nullable Object> into, String name, @Nullable Object value) {
            Map<String, Object> nested = new LinkedHashMap<>();
            Map<String, Map<String, Object>> families = new HashMap<>();
            entries(value).forEach((key, number) -> {
                String[] parts = key.toString().split("\\.", 2);
                if (parts.length == 2) {
                    families.computeIfAbsent(parts[0], unused -> new LinkedHashMap<>())
                            .put(parts[1], number);
                }
                nested.put(parts[0], parts.length == 2 ? requireNonNull(families.get(parts[0])) : number);
            });
            into.put(name, nested);
        }

        @Override
        Object read(Node record, String name, Type type) {
            Map<String, Double> numbers = new LinkedHashMap<>();
            for (String key : record.get(name).keys()) {
                Node item = record.get(name).get(key);
                if (item.isObject()) {
                    item.keys().forEach(member -> numbers.put(key + "." + member, RecordJson.number(item.get(member))));
                } else {
                    numbers.put(key, RecordJson.number(item));
                }
            }
            return numbers;
        }
    },

    /** Texts by column, as a list, since a column's name is never a key. */
    REASONS {
        @Override
        void write(Map<String, @Nullable Object> into, String name, @Nullable Object value) {
            List<Object> items = new ArrayList<>();
            entries(value).forEach((column, reason) -> items.add(Json.object("column", column, "reason", reason)));
            into.put(name, items);
        }

        @Override
        Object read(Node record, String name, Type type) {
            Map<String, String> reasons = new LinkedHashMap<>();
            for (Node item : record.get(name).items()) {
                reasons.put(item.get("column").text(), item.get("reason").text());
            }
            return reasons;
        }
    },

    /** Targets by column and level, as a list. */
    TARGETS {
        @Override
        void write(Map<String, @Nullable Object> into, String name, @Nullable Object value) {
            List<Object> items = new ArrayList<>();
            entries(value)
                    .forEach((column, targets) -> entries(targets)
                            .forEach((level, target) ->
                                    items.add(Json.object("column", column, "level", level, "target", target))));
            into.put(name, items);
        }

        @Override
        Object read(Node record, String name, Type type) {
            Map<String, Map<Double, Double>> targets = new LinkedHashMap<>();
            record.get(name)
                    .items()
                    .forEach(item -> targets.computeIfAbsent(item.get("column").text(), unused -> new TreeMap<>())
                            .put(item.get("level").number(), RecordJson.number(item.get("target"))));
            return targets;
        }
    };

    void write(Map<String, @Nullable Object> into, String name, @Nullable Object value) {
        into.put(name, RecordJson.write(value));
    }

    @Nullable
    Object read(Node record, String name, Type type) {
        return RecordJson.read(type, record.get(name));
    }

    private static Map<?, ?> entries(@Nullable Object map) {
        return (Map<?, ?>) requireNonNull(map);
    }

    private static double quantile(Node node, double level) {
        return node.present() ? node.number() : level == 0 ? Double.NEGATIVE_INFINITY : Double.POSITIVE_INFINITY;
    }
}
