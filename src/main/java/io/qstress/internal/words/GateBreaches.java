package io.qstress.internal.words;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * All who break one of a gate's comparisons: each group, or each stress where the gate is about the whole table.
 *
 * @param figure null for the failures that no comparison explains, as where a figure has no value
 * @param entries each group or stress once, where it does worst, and the worst of them first
 */
public record GateBreaches(@Nullable GateFigure figure, List<Entry> entries) {
    /** @param firstTheta the θ nearest 0, on the failure's side, at which its group and stress fail */
    public record Entry(Results.Failure failure, ResultRecords.@Nullable Breach breach, double firstTheta) {
        double excess() {
            return breach == null ? 0 : breach.excess();
        }

        /** Figures in different units are ranked by their excess as a share of their limit. */
        public double relativeExcess() {
            return breach == null ? -1 : breach.excess() == 0 ? 0 : breach.excess() / Math.abs(breach.limit());
        }
    }

    /** One for each figure that some failure breaks, the gravest first. */
    public static List<GateBreaches> of(List<Results.Failure> failures) {
        Function<Results.Failure, List<Object>> side =
                own -> List.of(series(own), String.valueOf(own.group()), own.theta() < 0);
        Map<List<Object>, Double> first = failures.stream()
                .collect(Collectors.toMap(side, Results.Failure::theta, (a, b) -> Math.abs(a) <= Math.abs(b) ? a : b));
        Map<Optional<String>, List<Entry>> byFigure = new LinkedHashMap<>();
        for (Results.Failure failure : failures) {
            List<ResultRecords.Breach> breaches = ResultRecords.breaches(failure);
            double theta = requireNonNull(first.get(side.apply(failure)));
            for (Entry entry : breaches.isEmpty()
                    ? List.of(new Entry(failure, null, theta))
                    : Lists.map(breaches, own -> new Entry(failure, own, theta))) {
                byFigure.computeIfAbsent(
                                Optional.ofNullable(entry.breach).map(ResultRecords.Breach::figure),
                                unused -> new ArrayList<>())
                        .add(entry);
            }
        }
        return byFigure.entrySet().stream()
                .map(own ->
                        new GateBreaches(own.getKey().map(GateFigure::new).orElse(null), worstFirst(own.getValue())))
                .sorted(Comparator.comparingDouble(own -> -own.entries.get(0).relativeExcess()))
                .toList();
    }

    private static List<Entry> worstFirst(List<Entry> entries) {
        Set<String> seen = new HashSet<>();
        return entries.stream()
                .sorted(Comparator.comparingDouble((Entry own) -> -own.excess())
                        .thenComparingDouble(own -> -Math.abs(own.failure.theta())))
                .filter(own -> seen.add(Objects.requireNonNullElse(own.failure.group(), series(own.failure))))
                .toList();
    }

    private static String series(Results.Failure failure) {
        return failure.stress() + "/" + failure.scanned();
    }
}
