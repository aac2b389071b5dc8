package io.qstress.internal.block;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The distinct ways in which the variants combine some columns' images. Whatever depends on those columns alone is computed
 * once for each case.
 *
 * @param inputs by case and column. The first case is the baseline's
 * @param ofVariant for each variant, its case
 */
public record Cases(Vector[][] inputs, int[] ofVariant) {
    public static Cases of(List<Images> columns, int variants) {
        Map<List<Vector>, Integer> found = new LinkedHashMap<>();
        int[] ofVariant = new int[variants];
        for (int v = 0; v < variants; v++) {
            List<Vector> own = new ArrayList<>(columns.size());
            for (Images column : columns) {
                own.add(column.in(v));
            }
            ofVariant[v] = found.computeIfAbsent(own, unused -> found.size());
        }
        return new Cases(
                found.keySet().stream().map(own -> own.toArray(Vector[]::new)).toArray(Vector[][]::new), ofVariant);
    }

    /** A column with a vector for each case, which the caller fills. */
    public Images fresh(RowBlock block, Vector.Kind kind) {
        return new Images(Stream.of(inputs).map(unused -> block.fresh(kind)).toArray(Vector[]::new), ofVariant);
    }
}
