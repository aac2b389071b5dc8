package io.qstress.internal.run;

import io.qstress.api.Results;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Names;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Lays what was found out as {@link Results}. */
public final class Assembly {
    private Assembly() {}

    /** Step four. It needs no Spark. */
    public static Results assemble(FittedJob fitted, Evaluation evaluation) {
        CheckedJob job = fitted.job();
        SolvedStresses fit = fitted.fit();
        List<Results.Outcome> outcomes = evaluation.outcomes();
        // By stress or scanned column, with the empty name for neither.
        Map<String, List<Results.Scenario>> sweeps = new LinkedHashMap<>();
        for (int v = 1; v < outcomes.size(); v++) {
            Variant variant = fit.variants().get(v);
            List<Results.Moved> columns = ResultRecords.Moved.merged(fitted.moved(variant));
            sweeps.computeIfAbsent(
                            Objects.requireNonNullElse(
                                    variant.scanned(), Objects.requireNonNullElse(variant.stress(), "")),
                            unused -> new ArrayList<>())
                    .add(new ResultRecords.Scenario(
                            variant.theta(),
                            fit.w2(variant),
                            fit.weights(variant).isPresent(),
                            columns,
                            outcomes.get(v)));
        }
        List<Results.Stressed> stresses = IntStream.range(0, fit.stresses().size())
                .<Results.Stressed>mapToObj(s -> {
                    String name =
                            Objects.requireNonNullElse(fit.stresses().get(s).name(), "");
                    Set<String> seen = new HashSet<>();
                    return new ResultRecords.Stressed(
                            name,
                            fit.places(s).stream()
                                    .flatMap(m -> fitted.accounts().get(m).observed().stream())
                                    .filter(column -> seen.add(column.name()))
                                    .toList(),
                            sweeps.getOrDefault(name, List.of()));
                })
                .toList();
        boolean named = !stresses.get(0).name().isEmpty();
        return new ResultRecords.All(
                fit.rows(),
                evaluation.warnings(),
                named ? List.of() : stresses.get(0).columns(),
                audited(job, evaluation, 0),
                audited(job, evaluation, 1),
                outcomes.get(0),
                named ? List.of() : stresses.get(0).scenarios(),
                named ? stresses : List.of(),
                evaluation.verdicts(),
                fit.isSweep()
                        ? List.of()
                        : sweeps.entrySet().stream()
                                .map(column -> scanned(
                                        column.getKey(),
                                        column.getValue(),
                                        job.models().get(0)))
                                .sorted(Comparator.comparingDouble(scanned -> -scanned.effect()))
                                .toList(),
                fitted.leftOut());
    }

    private static ResultRecords.@Nullable Audited audited(CheckedJob job, Evaluation evaluation, int place) {
        if (place >= job.models().size()) {
            return null;
        }
        BoundModel model = job.models().get(place);
        ModelIdentity identity = model.adapter().identity();
        return new ResultRecords.Audited(
                identity.kind(),
                identity.sha256(),
                identity.features(),
                Names.of(model.meaning().kind()),
                model.meaning()
                        .positiveClass(job.request().questions().models().get(place))
                        .orElse(null),
                evaluation.models().get(place).reconciled());
    }

    private static Results.Scanned scanned(String column, List<Results.Scenario> scenarios, BoundModel model) {
        String metric = ModelTask.of(model).effectMetric();
        double effect = scenarios.stream()
                .mapToDouble(scenario -> scenario.outcome().metric(metric))
                .filter(Double::isFinite)
                .max()
                .orElse(Double.NaN);
        return new ResultRecords.Scanned(column, metric, effect, scenarios);
    }
}
