package io.qstress.internal.results;

import io.qstress.api.Mode;
import io.qstress.api.Results;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes the {@link ResultRecords} as trees and reads them back, by their components' names and types. */
final class RecordJson {
    private RecordJson() {}

    static @Nullable Object write(@Nullable Object value) {
        if (value instanceof Results.Verdict verdict) {
            return VerdictJson.write(verdict);
        } else if (value instanceof Results.Interval interval) {
            return List.of(interval.low(), interval.high());
        } else if (value instanceof Mode mode) {
            return Names.of(mode);
        } else if (value instanceof Record record) {
            return fields(record);
        } else if (value instanceof Map<?, ?> map) {
            Map<String, @Nullable Object> entries = Json.object();
            map.forEach((key, item) -> entries.put(key.toString(), write(item)));
            return entries;
        }
        return value instanceof List<?> items ? Lists.map(items, RecordJson::write) : value;
    }

    static Map<String, @Nullable Object> fields(Record record) {
        Map<String, @Nullable Object> fields = Json.object();
        for (RecordComponent component : record.getClass().getRecordComponents()) {
            try {
                Object value = component.getAccessor().invoke(record);
                layout(component).write(fields, component.getName(), value);
            } catch (ReflectiveOperationException e) {
                throw new IllegalStateException(e);
            }
        }
        return fields;
    }

    private static Layout layout(RecordComponent component) {
        return component.isAnnotationPresent(StoredAs.class)
                ? component.getAnnotation(StoredAs.class).value()
                : Layout.PLAIN;
    }

    /** What an earlier version did not write is null, NaN or empty. */
    static @Nullable Object read(Type type, Node node) {
        if (type instanceof ParameterizedType generic) {
            Type[] of = generic.getActualTypeArguments();
            if (generic.getRawType().equals(List.class)) {
                return Lists.map(node.items(), item -> read(of[0], item));
            }
            Map<Object, @Nullable Object> map = new LinkedHashMap<>();
            for (String key : node.keys()) {
                map.put(of[0].equals(Integer.class) ? Integer.valueOf(key) : key, read(of[1], node.get(key)));
            }
            return map;
        } else if (type.equals(double.class) || type.equals(Double.class)) {
            return number(node);
        } else if (type.equals(long.class)) {
            return node.whole();
        } else if (type.equals(boolean.class)) {
            return node.flag();
        } else if (!node.present()) {
            return null;
        } else if (type.equals(Boolean.class)) {
            return node.flag();
        } else if (type.equals(Mode.class)) {
            return node.choice(Mode.class);
        } else if (type.equals(Results.Interval.class)) {
            return new Results.Interval(
                    number(node.items().get(0)), number(node.items().get(1)));
        }
        return type.equals(String.class) ? node.text() : record((Class<?>) type, node);
    }

    static double number(Node node) {
        return node.present() ? node.number() : Double.NaN;
    }

    /** Reads a record, or the one of the {@link ResultRecords} that implements an interface. */
    static <T> T record(Class<T> type, Node node) {
        List<Class<?>> records = Lists.flatMap(
                List.of(ResultRecords.class, FoundRecords.class, DriftRecords.class, ValidationRecords.class),
                holder -> List.of(holder.getClasses()));
        Class<?> own = type.isRecord()
                ? type
                : Lists.first(records, type::isAssignableFrom).orElseThrow();
        RecordComponent[] components = own.getRecordComponents();
        Object[] values = Stream.of(components)
                .map(component -> layout(component).read(node, component.getName(), component.getGenericType()))
                .toArray();
        try {
            return type.cast(own.getConstructor(
                            Stream.of(components).map(RecordComponent::getType).toArray(Class<?>[]::new))
                    .newInstance(values));
        } catch (ReflectiveOperationException e) {
            throw node.error("Cannot read this part: it is malformed.");
        }
    }
}
