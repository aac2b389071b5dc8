package io.qstress.internal.variant;

import io.qstress.internal.block.BlockColumn;
import io.qstress.internal.block.Images;
import io.qstress.internal.block.RowBlock;
import io.qstress.internal.block.Schedule;
import io.qstress.internal.block.Vector;
import io.qstress.internal.move.BlockMove;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A perturbed column inside a task. Its moves are made stage by stage, and each image once, however many variants use it.
 *
 * @param untouched the place of its fetched values, which have the type that it has once it has moved
 * @param moves its moves by stage, each under its place among the moves of all stresses
 */
record MovedColumn(int untouched, Map<Integer, BlockMove> moves) implements BlockColumn {
    @Override
    public Images make(RowBlock block) {
        List<Vector> distinct = new ArrayList<>(List.of(block.fetched(untouched)));
        int[] ofVariant = new int[block.variants()];
        moves.forEach((place, move) -> {
            Schedule schedule = block.schedule(place);
            if (schedule.positions().length == 0) {
                return;
            }
            BlockMove.Prepared prepared = move.prepare(block, block.state(place));
            Map<List<Integer>, Integer> made = new HashMap<>();
            for (int v = schedule.first(); v <= schedule.last(); v++) {
                int before = ofVariant[v];
                int position = schedule.position(v);
                ofVariant[v] = position < 0
                        ? before
                        : made.computeIfAbsent(List.of(before, position), unused -> {
                            Vector image = block.copy(distinct.get(before));
                            prepared.move(position, image);
                            distinct.add(image);
                            return distinct.size() - 1;
                        });
            }
        });
        return new Images(distinct.toArray(Vector[]::new), ofVariant);
    }
}
