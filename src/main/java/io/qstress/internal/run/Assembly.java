package io.qstress.internal.run;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.findings.Findings;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.model.ModelName;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Arranges the figures of a fit and of its evaluation as {@link Results}. */
public final class Assembly {
    private Assembly() {}

    /** Step four of a run, which needs no Spark. */
    public static Results assemble(FittedJob fitted, Evaluation evaluation) {
        CheckedJob job = fitted.job();
        SolvedStresses fit = fitted.fit();
        List<Results.Outcome> outcomes = evaluation.outcomes();
        // By stress, with the empty name for the job's own moves, and by scanned column.
        Map<String, List<Results.Scenario>> sweeps = new LinkedHashMap<>();
        Map<String, List<Results.Scenario>> scanned = new LinkedHashMap<>();
        List<String> fixed = Lists.map(
                Lists.filter(fit.stresses(), stress -> !stress.dependsOnTheta()),
                stress -> Objects.toString(stress.name(), ""));
        for (int v = 1; v < outcomes.size(); v++) {
            Variant variant = fit.variants().get(v);
            List<Results.Moved> columns = ResultRecords.Moved.merged(fitted.moved(variant));
            String name = variant.scanned() != null ? variant.scanned() : Objects.toString(variant.stress(), "");
            boolean reweighted = fit.weights(variant).isPresent();
            boolean ignoresTheta = variant.scanned() == null && fixed.contains(name);
            Results.Scenario scenario = new ResultRecords.Scenario(
                    variant.theta(),
                    fit.w2(variant),
                    reweighted,
                    ignoresTheta,
                    fitted.inWords(variant),
                    columns,
                    outcomes.get(v));
            (variant.scanned() == null ? sweeps : scanned)
                    .computeIfAbsent(name, unused -> new ArrayList<>())
                    .add(scenario);
        }
        List<Results.Stressed> stresses = new ArrayList<>();
        for (int s = 0; s < fit.stresses().size(); s++) {
            String name = Objects.requireNonNullElse(fit.stresses().get(s).name(), "");
            stresses.add(new ResultRecords.Stressed(
                    name,
                    observed(fitted, s),
                    sweeps.getOrDefault(name, List.of()),
                    evaluation.worst().get(name)));
        }
        List<Results.Scanned> scan = fitted.scanned() == null
                ? List.of()
                : requireNonNull(job.ranking()).ranked(fitted.scanned(), scanned, outcomes.get(0));
        boolean named = !stresses.get(0).name().isEmpty();
        // A scan that stands alone lists its columns at the top.
        ResultRecords.All all = new ResultRecords.All(
                fit.rows(),
                job.validation().audit() == null ? evaluation.warnings() : Warnings.unrepeated(evaluation.warnings()),
                named
                        ? List.of()
                        : observed(fitted, fit.scan() != null && !job.request().isStressed() ? 1 : 0),
                audited(job, evaluation, 0),
                audited(job, evaluation, 1),
                outcomes.get(0),
                named ? List.of() : stresses.get(0).scenarios(),
                evaluation.worst().get(""),
                evaluation.drift(),
                named ? stresses : List.of(),
                evaluation.verdicts(),
                scan,
                fitted.scanned() == null ? Map.of() : fitted.scanned().leftOut(),
                evaluation.validated());
        return all.with(Findings.of(all));
    }

    /** The columns that a stress moves, each once, as they were before the move. */
    private static List<Results.Observed> observed(FittedJob fitted, int stress) {
        Map<String, Results.Observed> columns = new LinkedHashMap<>();
        for (int m : fitted.fit().places(stress)) {
            fitted.accounts().get(m).observed().forEach(column -> columns.putIfAbsent(column.name(), column));
        }
        return List.copyOf(columns.values());
    }

    private static ResultRecords.@Nullable Audited audited(CheckedJob job, Evaluation evaluation, int place) {
        if (place >= job.models().size()) {
            return null;
        }
        BoundModel model = job.models().get(place);
        ModelIdentity identity = model.adapter().identity();
        String kind = Names.of(model.meaning().kind());
        String positive = model.meaning().positiveClass(job.asked(place)).orElse(null);
        return new ResultRecords.Audited(
                ModelName.of(job.asked(place)),
                identity.kind(),
                identity.sha256(),
                identity.features(),
                kind,
                positive,
                evaluation.models().get(place).reconciled(),
                model.scoredBy().walked() ? "trees" : identity.kind(),
                model.scoredBy().notWalked(),
                place == 0 ? ownMetrics(job) : Map.of());
    }

    private static Map<String, Boolean> ownMetrics(CheckedJob job) {
        Map<String, Boolean> own = new LinkedHashMap<>();
        job.request()
                .questions()
                .metrics()
                .forEach(metric ->
                        own.put(metric.name(), job.validation().readingLabel().contains(metric.name())));
        return own;
    }
}
