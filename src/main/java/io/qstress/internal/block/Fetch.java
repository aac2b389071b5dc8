package io.qstress.internal.block;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Column;

/** The values that Spark computes from each untouched row and hands to a task. Each has a place, and is fetched once. */
public final class Fetch {
    private final Map<Column, Integer> places = new LinkedHashMap<>();

    public int place(Column value) {
        return places.computeIfAbsent(value, unused -> places.size());
    }

    /** In the order of their places. */
    public List<Column> columns() {
        return List.copyOf(places.keySet());
    }
}
