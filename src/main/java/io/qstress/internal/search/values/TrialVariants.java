package io.qstress.internal.search.values;

import io.qstress.internal.move.quantile.TrialMove;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.transport.ValueMap;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.Variant;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Lists the variants of one pass of a search, and the maps that they make. Every column has its place among the moves, whether or not it moves. */
final class TrialVariants {
    /** A column taken a reach up, and a reach down, from some move: the two variants, and the places of their maps among the column's. */
    record Probe(int column, int raised, int lowered, int raisedMap, int loweredMap) implements Serializable {}

    private final List<KnotColumn> columns;
    private final List<List<ValueMap>> maps;
    private final List<Variant> variants = new ArrayList<>(List.of(Variant.BASELINE));
    private final List<Probe> probes = new ArrayList<>();

    TrialVariants(List<KnotColumn> columns) {
        this.columns = columns;
        maps = Lists.map(columns, column -> new ArrayList<>(List.of(column.map(column.knots.values))));
    }

    /** Adds a variant, and returns its place. */
    int add(Displacement move) {
        return add(positions(move));
    }

    /** Adds the two variants that probe a column around a move, and returns the probe's place. */
    int probe(Displacement around, int column, double reach) {
        Map<Integer, Integer> positions = positions(around);
        int raisedMap = place(column, columns.get(column).probe(around.map(column), reach));
        int loweredMap = place(column, columns.get(column).probe(around.map(column), -reach));
        positions.put(column, raisedMap);
        int raised = add(positions);
        positions.put(column, loweredMap);
        probes.add(new Probe(column, raised, add(positions), raisedMap, loweredMap));
        return probes.size() - 1;
    }

    private Map<Integer, Integer> positions(Displacement move) {
        Map<Integer, Integer> positions = new TreeMap<>();
        IntStream.range(0, columns.size())
                .filter(move::displaces)
                .forEach(c -> positions.put(c, place(c, move.map(c))));
        return positions;
    }

    private int place(int column, ValueMap map) {
        if (!maps.get(column).contains(map)) {
            maps.get(column).add(map);
        }
        return maps.get(column).indexOf(map);
    }

    /** A variant's place stands for its θ, so that no two are equal. */
    private int add(Map<Integer, Integer> positions) {
        variants.add(new Variant(
                null, null, variants.size(), List.copyOf(positions.keySet()), List.copyOf(positions.values())));
        return variants.size() - 1;
    }

    List<Probe> probes() {
        return List.copyOf(probes);
    }

    /** Broadcasts the maps. */
    Rewrite rewrite(Table table) {
        return Rewrite.trial(
                table, Lists.indexed(columns.size(), c -> new TrialMove(columns.get(c).plan, maps.get(c))), variants);
    }
}
