package io.qstress.internal.run;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.metric.Figures;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.shapley.Effects;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.tilt.Weights;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Reads the models' metrics, slices and Shapley effects from their sums. */
final class Outcomes {
    private record OfModel(MeasuringPass.Request asked, Measurement sums, Set<String> classes) {
        Figures figures(int group, int variant) {
            return sums.figures(asked.metrics(), group, variant, classes);
        }

        Map<String, ValidationResults.Parity> fairness(int variant) {
            return sums.fairness(asked.fairness(), variant);
        }
    }

    private final List<OfModel> models = new ArrayList<>();
    private final List<Groups> sliced;
    private final boolean amounts;

    /** The effective rows of the baseline, where any stress changes the weights. */
    private final OptionalDouble rowsBefore;

    private final @Nullable Effects effects;

    /** The effects may cover only the first few variants. */
    Outcomes(
            FittedJob fitted,
            List<MeasuringPass.Request> asked,
            List<Measurement> sums,
            List<Groups> sliced,
            @Nullable Effects effects) {
        this.sliced = sliced;
        CheckedJob job = fitted.job();
        amounts = job.table().weighsAmounts();
        rowsBefore = fitted.fit().solved().stream()
                .flatMap(solved -> solved.weights(0).stream())
                .mapToDouble(weights -> weights.sums().effectiveRowsBefore())
                .findFirst();
        this.effects = effects;
        for (int m = 0; m < sums.size(); m++) {
            BoundModel model = asked.get(m).model();
            Set<String> classes = new LinkedHashSet<>(model.meaning().classes());
            classes.addAll(job.gatedClasses(model));
            classes.addAll(sums.get(m).classes());
            models.add(new OfModel(asked.get(m), sums.get(m), classes));
        }
    }

    /** One model's part of each outcome. The model is 0 for the first, and 1 for the challenger. */
    static List<Results.Outcome> ofModel(int model, List<Results.Outcome> outcomes) {
        return model == 0 ? outcomes : Lists.map(outcomes, outcome -> requireNonNull(outcome.challenger()));
    }

    /** An outcome for each of a fit's variants. */
    List<Results.Outcome> all(SolvedStresses fit) {
        IntFunction<Results.Outcome> unscored =
                v -> ResultRecords.Outcome.of(ofWeights(fit, fit.variants().get(v)));
        return Lists.indexed(fit.variants().size(), models.isEmpty() ? unscored : this::outcome);
    }

    /** Without a model there is no pass, and the solver's figures serve. */
    private Map<String, Double> ofWeights(SolvedStresses fit, Variant variant) {
        Map<String, Double> figures = new LinkedHashMap<>();
        Optional<Weights> own = fit.weights(variant);
        if (rowsBefore.isPresent()) {
            figures.put(Metrics.KL, own.map(Weights::kl).orElse(0.0));
            figures.put(
                    Metrics.EFFECTIVE_ROWS,
                    own.map(weights -> weights.sums().effectiveRows()).orElse(rowsBefore.getAsDouble()));
        }
        return figures;
    }

    private Results.Outcome outcome(int variant) {
        OfModel first = models.get(0);
        Measurement sums = first.sums();
        List<Results.Slice> slices = new ArrayList<>();
        int g = 1;
        for (Groups groups : sliced) {
            for (int group = 0; group < groups.size(); group++, g++) {
                // A group of no weight is no group.
                if (sums.rows(g) > 0 && sums.weightedRows(g, 0, amounts) != 0) {
                    double weighted = sums.weightedRows(g, variant, amounts);
                    slices.add(groups.slice(
                            group, sums.rows(g), weighted, first.figures(g, variant), challenger(g, variant)));
                }
            }
        }
        Figures whole = first.figures(0, variant);
        Optional<Effects> own = Optional.ofNullable(effects).filter(found -> variant < found.variants());
        return new ResultRecords.Outcome(
                whole.values,
                whole.migration,
                whole.errors,
                whole.intervals,
                own.map(e -> e.values(variant)).orElse(Map.of()),
                own.map(e -> e.errors(variant)).orElse(Map.of()),
                own.map(e -> e.overtakes(variant)).orElse(List.of()),
                slices,
                List.of(),
                first.fairness(variant),
                challenger(0, variant));
    }

    /** The challenger's figures in a group, or null where there is no challenger. Only the whole table gets intervals and fairness. */
    private ResultRecords.@Nullable Outcome challenger(int group, int variant) {
        if (models.size() == 1) {
            return null;
        }
        Figures own = models.get(1).figures(group, variant);
        Map<String, Results.Interval> intervals = group == 0 ? own.intervals : Map.of();
        return new ResultRecords.Outcome(
                own.values,
                own.migration,
                own.errors,
                intervals,
                Map.of(),
                Map.of(),
                List.of(),
                List.of(),
                List.of(),
                group == 0 ? models.get(1).fairness(variant) : Map.of(),
                null);
    }
}
