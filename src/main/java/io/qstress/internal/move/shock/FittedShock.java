package io.qstress.internal.move.shock;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Perturbation;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.move.Checksum;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.quantile.NumberMove;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.Plan;
import io.qstress.internal.transport.Rounding;
import io.qstress.internal.transport.ShockMap;
import io.qstress.internal.transport.Snap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One column's plain shock at each θ. */
public record FittedShock(Plan plan, List<ShockMap> maps) implements NumberMove {
    public static final String KIND = "shock";

    @Override
    public String kind() {
        return KIND;
    }

    @Override
    public FittedMove only(int position) {
        return new FittedShock(plan, List.of(maps.get(position)));
    }

    @Override
    public Map<String, @Nullable Object> stored() {
        Map<String, @Nullable Object> entry = plan.stored();
        entry.putAll(Json.object(
                "amounts", Numbers.array(maps, map -> map.amount), "shares", Numbers.array(maps, map -> map.share)));
        snap().ifPresent(snap -> entry.put("snap", snap.values));
        return entry;
    }

    private Optional<Snap> snap() {
        return Optional.ofNullable(maps.get(0).rounding.snap);
    }

    public static FittedMove read(Node entry) {
        Plan plan = Plan.read(entry);
        if (Rules.of(plan.perturbation()).shock() == null) {
            throw entry.error("Cannot read a shock that has none of times, by and noise.");
        }
        Rounding rounding = plan.rounding(entry);
        double[] amounts = entry.get("amounts").numbers();
        double[] shares = entry.get("shares").numbers();
        return new FittedShock(
                plan,
                Lists.indexed(amounts.length, t -> new ShockMap(plan.perturbation(), amounts[t], shares[t], rounding)));
    }

    @Override
    public void addTo(Checksum checksum) {
        Perturbation perturbation = plan.perturbation();
        Stream.of(
                        plan.column(),
                        perturbation.where().orElse(""),
                        Names.of(requireNonNull(Rules.of(perturbation).shock()).kind()))
                .forEach(checksum::add);
        checksum.add(new double[] {plan.decimals(), perturbation.share().orElse(0)});
        Stream.of(plan.missing(), perturbation.within()).map(Numbers::array).forEach(checksum::add);
        maps.forEach(map -> checksum.add(new double[] {map.amount, map.share}));
        snap().ifPresent(snap -> checksum.add(snap.values));
    }
}
