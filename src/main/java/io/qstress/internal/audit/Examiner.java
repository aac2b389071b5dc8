package io.qstress.internal.audit;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.api.Task;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.results.Reported;
import io.qstress.internal.scoring.Scores;
import io.qstress.internal.shapley.Effects;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Fit;
import io.qstress.internal.spark.Rewrite;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts a study's questions to a model: the metrics, the slices and the Shapley effects of some variants of the table. */
final class Examiner {
    private final Study study;
    private final BoundModel model;
    private final Question question;
    private final List<Field> players;
    private final List<Groups> slices;
    private final Consumer<String> warn;

    Examiner(Study study, Table table, BoundModel model, Consumer<String> warn) {
        this.study = study;
        this.model = model;
        this.warn = warn;
        question = Question.of(model);
        players = study.shapley() == null ? List.of() : Effects.players(study.shapley(), table, model, warn);
        if (study.slices().size() > Groups.MOST_COLUMNS) {
            throw new InvalidJobException(
                    "Cannot slice by " + study.slices().size() + " columns: list at most " + Groups.MOST_COLUMNS + ".");
        }
        slices = study.slices().stream()
                .map(table::field)
                .distinct()
                .map(field -> Groups.of(table, field, warn))
                .toList();
    }

    BoundModel model() {
        return model;
    }

    Question question() {
        return question;
    }

    List<String> players() {
        return players.stream().map(Field::name).toList();
    }

    void checkSize(int variants) {
        Measurement.checkSize(variants, slices);
    }

    /**
     * @param outcomes one for each variant
     * @param roc the baseline's ROC curve, if it has one
     * @param flips for the first few perturbed columns, if there are decisions
     * @param shapleyMethod how the effects were estimated, if they were
     */
    record Answers(
            List<Results.Outcome> outcomes,
            List<double[]> roc,
            List<Flips> flips,
            String shapleyMethod,
            Reported.@Nullable Audited model) {}

    /** Everything. A scan's many variants get no Shapley effects. */
    Answers examine(Fit fit, Rewrite rewrite, Scores scores) {
        int binned = model.decides() && study.scan() == null ? Findings.COLUMNS_SHOWN : 0;
        Measurement found = Stages.run(
                fit.table().spark(),
                "Scoring the model",
                () -> Measurement.of(fit, model, scores, rewrite.variants(), slices, binned));
        Reported.Audited audited = audited(found);
        Effects effects = effects(study.scan() == null ? rewrite : Rewrite.none(fit.table()), warn);
        List<Results.Outcome> outcomes =
                outcomes(found, slices, effects, study.scan() == null ? rewrite.variants() : 1);
        caution(found.tallies[0], outcomes.get(0));
        gatedClasses()
                .filter(name -> Stream.of(found.tallies[0]).noneMatch(tally -> tally.classes.containsKey(name))
                        && model.meaning().classes().isEmpty())
                .forEach(name -> warn.accept("The model never predicts the class " + Names.excerpt(name)
                        + ", so gates take its rate as 0. Check the spelling."));
        return new Answers(
                outcomes,
                found.tallies[0][0].histogram.roc(0.005),
                List.of(found.flips),
                effects == null ? "" : effects.method(),
                audited);
    }

    private Reported.Audited audited(Measurement found) {
        ModelIdentity identity = model.adapter().identity();
        Reported.Reconciled reconciled =
                model.reconcile() == null ? null : found.reconciliation.confirm(model.reconcile());
        return new Reported.Audited(
                identity.kind(), identity.sha256(), identity.features(), Names.of(question.kind()), reconciled);
    }

    /** Only what gates read, at further θ. */
    List<Results.Outcome> probe(Fit fit, boolean withShapley) {
        Rewrite rewrite = Rewrite.of(fit.table(), fit.maps());
        Measurement found = Measurement.of(fit, model, new Scores(model, rewrite), rewrite.variants(), List.of(), 0);
        return outcomes(found, List.of(), withShapley ? effects(rewrite, unused -> {}) : null, rewrite.variants());
    }

    private @Nullable Effects effects(Rewrite rewrite, Consumer<String> warnings) {
        return study.shapley() == null
                ? null
                : Effects.estimate(study.shapley(), players, model, rewrite, study.seed(), warnings);
    }

    private List<Results.Outcome> outcomes(
            Measurement found, List<Groups> sliced, @Nullable Effects effects, int withEffects) {
        Set<String> classes = new LinkedHashSet<>(model.meaning().classes());
        gatedClasses().filter(name -> model.meaning().classes().isEmpty()).forEach(classes::add);
        classes.addAll(Stream.of(found.tallies[0])
                .flatMap(tally -> tally.classes.keySet().stream())
                .sorted()
                .toList());
        return IntStream.range(0, found.tallies[0].length)
                .<Results.Outcome>mapToObj(v -> {
                    Metrics metrics = new Metrics(question, found.tallies[0][v], classes, v > 0);
                    List<Results.Slice> parts = new ArrayList<>();
                    int g = 1;
                    for (Groups groups : sliced) {
                        for (int group = 0; group < groups.size(); group++) {
                            Tally tally = found.tallies[g++][v];
                            if (tally.rows > 0) {
                                parts.add(
                                        groups.slice(group, tally.rows, new Metrics(question, tally, classes, v > 0)));
                            }
                        }
                    }
                    Optional<Effects> own = Optional.ofNullable(v < withEffects ? effects : null);
                    return new Reported.Outcome(
                            metrics.values,
                            metrics.errors,
                            metrics.intervals,
                            own.map(e -> e.values(v)).orElse(Map.of()),
                            own.map(e -> e.errors(v)).orElse(Map.of()),
                            own.map(e -> e.overtakes(v)).orElse(List.of()),
                            parts);
                })
                .toList();
    }

    private Stream<String> gatedClasses() {
        return study.gates().stream().flatMap(Gates::classes).distinct();
    }

    private void caution(Tally[] tallies, Results.Outcome baseline) {
        Tally first = tallies[0];
        double unscored =
                Stream.of(tallies).mapToDouble(tally -> tally.unscored).max().orElseThrow();
        if (unscored > 0) {
            warn.accept(
                    "The model gives no score (null, NaN or infinite) to " + Numbers.brief(first.unscored)
                            + " rows of the baseline"
                            + (unscored > first.unscored ? " and up to " + Numbers.brief(unscored) + " moved rows" : "")
                            + ". A null among its inputs is the usual cause. They are left out of the other metrics, so a gate passes them over unless it reads unscored.");
        }
        boolean allAlike = Stream.of(tallies).allMatch(tally -> tally.positive.count == 0)
                || Stream.of(tallies).allMatch(tally -> tally.positive.count == tally.scores.weight);
        if (allAlike && first.scores.weight > 0 && model.twoSided()) {
            warn.accept(
                    "Every decision is the same, in the baseline and at every theta, so none can flip. The baseline's scores run from "
                            + Numbers.brief(baseline.metric("min")) + " to " + Numbers.brief(baseline.metric("max"))
                            + (Double.isNaN(model.threshold())
                                    ? ": check what the model is fed, or set model.threshold."
                                    : ": check model.threshold, which is " + Numbers.brief(model.threshold()) + "."));
        }
        if (model.threshold() == 0.5
                && requireNonNull(study.model()).threshold().isEmpty()
                && (baseline.metric("min") < 0 || baseline.metric("max") > 1)) {
            warn.accept(
                    "The baseline's scores run from " + Numbers.brief(baseline.metric("min")) + " to "
                            + Numbers.brief(baseline.metric("max"))
                            + ", so they are no probabilities, yet they are cut at 0.5. If they are margins, set model.threshold = 0.");
        }
        if (question.labelled() && first.labelled < first.scores.weight * (1 - 1e-12)) {
            warn.accept(Numbers.brief(first.scores.weight - first.labelled)
                    + " scored rows have no label, and are left out of the metrics that need one.");
        }
        if (question.task() == Task.MULTICLASS && first.labelled > 0 && first.right.count == 0) {
            warn.accept("No predicted class equals its label. The model predicts " + Names.list(first.classes.keySet())
                    + ": check that the labels are spelt the same way.");
        }
        double auc = baseline.metrics().getOrDefault("auc", Double.NaN);
        if (auc < 0.5) {
            warn.accept(
                    "The baseline's AUC is " + Numbers.rounded(auc, 3)
                            + ", below 0.5: high scores go with the other label. Check model.positiveLabel and model.positiveClass.");
        }
    }
}
