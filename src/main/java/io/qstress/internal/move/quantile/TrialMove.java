package io.qstress.internal.move.quantile;

import io.qstress.internal.move.Checksum;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.transport.Plan;
import io.qstress.internal.transport.ValueMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Any maps of one column, which a probe or a search tries on some rows. They are never stored. */
public record TrialMove(Plan plan, List<? extends ValueMap> maps) implements NumberMove {
    @Override
    public String kind() {
        return "trial";
    }

    @Override
    public FittedMove only(int position) {
        return new TrialMove(plan, List.of(maps.get(position)));
    }

    @Override
    public Map<String, @Nullable Object> stored() {
        throw new IllegalStateException("A trial move is not stored.");
    }

    @Override
    public void addTo(Checksum checksum) {
        throw new IllegalStateException("A trial move is not stored.");
    }
}
