package io.qstress.internal.run;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.gate.Influence;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.model.ScoreKind;
import io.qstress.internal.results.DriftRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.spark.Field;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.variant.Variant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Which figures a job's variants can change, as its moves, its models' inputs and its metrics tell. */
final class StressInfluence implements Influence {
    private final FittedJob fitted;
    private final CheckedJob job;
    private final List<Results.Outcome> outcomes;

    /** The names of the columns on which each model's scores depend, and those on which the user's metrics do. */
    private final List<Set<String>> used;

    private final Set<String> measured;

    /** The outcomes are those of the run's variants. */
    StressInfluence(FittedJob fitted, List<Results.Outcome> outcomes) {
        this.outcomes = outcomes;
        this.fitted = fitted;
        job = fitted.job();
        used = Lists.map(job.models(), model -> names(job.used(model)));
        measured = names(job.measured());
    }

    private static Set<String> names(List<Field> fields) {
        return fields.stream().map(Field::name).collect(Collectors.toSet());
    }

    @Override
    public boolean reaches(Variant variant, String figure) {
        String metric = Metrics.ofFirstModel(figure);
        SolvedStresses fit = fitted.fit();
        if (fit.weights(variant).isPresent()) {
            return !Metrics.OF_CHANGES.contains(metric) && (searched(variant) || fit.inWords(variant) != null);
        } else if (Metrics.OF_WEIGHTS.stream().anyMatch(own -> own.name().equals(metric))
                || (Metrics.OF_CHANGES.contains(metric) && onlyLosesScores(variant, model(figure)))) {
            return false;
        }
        boolean own = job.request().questions().metrics().stream()
                .anyMatch(user -> user.name().equals(metric));
        return changed(variant).stream()
                .anyMatch(column -> metric.equals("w2")
                        || (own && measured.contains(column))
                        || IntStream.range(0, used.size())
                                .filter(m -> m == model(figure) || metric.equals(Metrics.DISAGREEMENT))
                                .anyMatch(m -> used.get(m).contains(column)));
    }

    /** Whether a variant leaves more rows unscored, and every other row as it was. Changes are taken over those others alone. */
    private boolean onlyLosesScores(Variant variant, int model) {
        IntFunction<Map<String, Double>> metrics = v ->
                (model == 0 ? outcomes.get(v) : requireNonNull(outcomes.get(v).challenger())).metrics();
        Map<String, Double> now = metrics.apply(fitted.fit().variants().indexOf(variant));
        return now.getOrDefault("unscored", 0.0) > metrics.apply(0).getOrDefault("unscored", 0.0)
                && Stream.of("maxAbsChange", "flipRate").noneMatch(change -> now.getOrDefault(change, 0.0) > 0);
    }

    private static int model(String figure) {
        return Metrics.ofFirstModel(figure).equals(figure) ? 0 : 1;
    }

    /** The breaking search goes beyond the run's own θ. */
    private boolean searched(Variant variant) {
        return job.request().questions().breaking()
                && variant.scanned() == null
                && fitted.fit().stresses().stream()
                        .anyMatch(stress -> Objects.equals(stress.name(), variant.stress()) && stress.dependsOnTheta());
    }

    private List<String> changed(Variant variant) {
        Stream<String> columns = variant.moves().stream()
                .map(m -> fitted.fit().solved().get(m).fitted().column());
        return searched(variant) ? columns.distinct().toList() : fitted.changed(variant);
    }

    @Override
    public double[] range(String name) {
        String figure = DriftRecords.metricOf(name);
        String ofDirection = ValidationRecords.MONOTONE + ".";
        if (Metrics.ofFirstModel(figure).startsWith(ofDirection)
                && !used.get(model(figure))
                        .contains(Metrics.ofFirstModel(figure).substring(ofDirection.length()))) {
            return new double[] {0, 0};
        }
        if (figure.startsWith(DriftRecords.UNSEEN + ".") || ValidationRecords.isShare(figure)) {
            return new double[] {0, 1};
        }
        boolean probabilities = model(figure) < job.models().size()
                && job.models().get(model(figure)).meaning().kind() == ScoreKind.PROBABILITY;
        double weight = job.table().weight() == null && figure.equals(name)
                ? (double) fitted.fit().rows()
                : Double.POSITIVE_INFINITY;
        return Lists.first(
                        Lists.flatMap(job.metrics(), own -> own),
                        metric -> metric.isOwn() && metric.name().equals(Metrics.ofFirstModel(figure)))
                .or(() -> Metrics.named(figure))
                .map(metric -> metric.range(probabilities, weight))
                .orElse(new double[] {figure.equals("w2") ? 0 : Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY});
    }

    @Override
    public String whyNot(List<Variant> variants) {
        if (variants.get(0).equals(Variant.BASELINE)) {
            return "the job has no stress, so its figures are those of the baseline. Add perturb, or gate "
                    + (job.drift() == null ? "a level, such as auc or mean." : "a figure of the drift.");
        } else if (fitted.fit().weights(variants.get(0)).isPresent()) {
            return variants.stream().anyMatch(variant -> reaches(variant, Metrics.KL))
                    ? "under new weights no row's score changes, so no decision can flip. Gate a level, such as positiveRate or mean, or use mode = move."
                    : "no weight changes at the theta that were run. Use a larger move.";
        }
        if (variants.stream()
                .anyMatch(variant -> IntStream.range(0, used.size()).anyMatch(m -> onlyLosesScores(variant, m)))) {
            return "the rows that change lose their score, and are left out of what it reads. Gate unscored instead.";
        }
        List<String> changed = variants.stream()
                .flatMap(variant -> changed(variant).stream())
                .distinct()
                .toList();
        return changed.isEmpty()
                ? "no row changes at the theta that were run. Use a larger move."
                : "what it reads does not depend on the values of " + Names.list(changed)
                        + ", and nothing else changes. Move a column that the model reads, or gate another metric.";
    }

    @Override
    public Optional<String> inWords(Variant variant) {
        return Optional.ofNullable(fitted.inWords(variant));
    }

    @Override
    public Optional<String> shortfall(@Nullable String stress) {
        return Shortfalls.under(fitted, stress).findFirst();
    }
}
