package io.qstress.internal.run;

import io.qstress.api.Results;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.metric.Figures;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.shapley.Effects;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads a model's metrics, slices and Shapley effects from its sums. */
final class Outcomes {
    /** That of a variant in a job with no model. */
    static final Results.Outcome NONE =
            new ResultRecords.Outcome(Map.of(), Map.of(), Map.of(), Map.of(), Map.of(), List.of(), List.of());

    private Outcomes() {}

    /** One for each variant. The effects may cover only the first few. */
    static List<Results.Outcome> of(
            CheckedJob job,
            MeasuringPass.Request asked,
            Measurement sums,
            int variants,
            List<Groups> sliced,
            @Nullable Effects effects) {
        Set<String> classes = new LinkedHashSet<>(asked.model().meaning().classes());
        classes.addAll(job.gatedClasses(asked.model()));
        classes.addAll(sums.classes());
        return IntStream.range(0, variants)
                .<Results.Outcome>mapToObj(v -> {
                    Figures whole = sums.figures(asked.metrics(), 0, v, classes);
                    List<Results.Slice> slices = new ArrayList<>();
                    int g = 1;
                    for (Groups groups : sliced) {
                        for (int group = 0; group < groups.size(); group++, g++) {
                            if (sums.rows(g) > 0) {
                                slices.add(groups.slice(
                                        group, sums.rows(g), sums.figures(asked.metrics(), g, v, classes)));
                            }
                        }
                    }
                    Optional<Effects> own = Optional.ofNullable(effects).filter(found -> v < found.variants());
                    return new ResultRecords.Outcome(
                            whole.values,
                            whole.errors,
                            whole.intervals,
                            own.map(e -> e.values(v)).orElse(Map.of()),
                            own.map(e -> e.errors(v)).orElse(Map.of()),
                            own.map(e -> e.overtakes(v)).orElse(List.of()),
                            slices);
                })
                .toList();
    }
}
