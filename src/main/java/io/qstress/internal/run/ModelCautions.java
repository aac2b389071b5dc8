package io.qstress.internal.run;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.api.Task;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.findings.SetupFindings;
import io.qstress.internal.metric.Measured;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.metric.Ties;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.stress.SolvedStress;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;

/** Warnings of a set-up under which a model's figures would say little, or the wrong thing. */
final class ModelCautions {
    private static final String CHALLENGER = "The challenger: ";

    /** However few the rows, an AUC that is this far above a half is not put down to luck. */
    private static final double MOST_LUCK = 0.1;

    private static final int LABELS_SEEN = 1000;

    private ModelCautions() {}

    /** Passes on the warnings about one of the models, and marks those that are about the challenger. */
    static Consumer<String> about(int model, Consumer<String> warn) {
        return model == 0 ? warn : sentence -> warn.accept(CHALLENGER + sentence);
    }

    /** Runs a step for one of the models, and says in its complaint if that is the challenger. */
    static <T> T within(int model, Supplier<T> step) {
        return model == 0 ? step.get() : Failures.reworded(CHALLENGER::concat, step);
    }

    /** Warns of moves that a model cannot feel, and of two models whose decisions cannot be compared. */
    static void reach(CheckedJob job, SolvedStresses fit, Consumer<String> warnings) {
        for (int m = 0; m < job.models().size(); m++) {
            Consumer<String> warn = about(m, warnings);
            List<Field> used = job.used(job.models().get(m));
            for (SolvedStress stress : Lists.filter(
                    fit.all(),
                    own -> !AuditPart.made(job.validation().audit(), own.name())
                            && (own.name() != null || job.validation().audit() == null))) {
                List<String> moving = stress.solved().stream()
                        .flatMap(move -> move.fitted().ofValues().stream())
                        .map(FittedMove::column)
                        .distinct()
                        .toList();
                Consumer<String> say = BoundStress.about(stress.name(), warn);
                reach(used, job.measured(), moving, say);
            }
        }
        List<ModelTask> tasks = Lists.map(job.models(), ModelTask::of);
        if (tasks.size() > 1
                && tasks.stream().anyMatch(ModelTask::decides)
                && !tasks.get(0).decidesLike(tasks.get(1))) {
            warnings.accept(
                    "The two models do not make the same kind of decision, so there is no disagreement. Set challenger.task or challenger.threshold as the model's.");
        }
    }

    private static void reach(List<Field> used, List<Field> measured, List<String> moving, Consumer<String> warn) {
        List<String> read = Lists.map(used, Field::name);
        List<String> unread = Lists.filter(moving, name -> !read.contains(name));
        if (!unread.isEmpty()
                && unread.size() == moving.size()
                && measured.stream().map(Field::name).noneMatch(moving::contains)) {
            warn.accept(SetupFindings.UNREACHED + ", so its flat results say nothing about robustness. It reads "
                    + (read.isEmpty() ? "no column" : Names.list(read)) + ", and the job moves " + Names.list(unread)
                    + ". If an input is computed from a moved column, say how in derive.");
        } else if (!unread.isEmpty()) {
            warn.accept("The model does not read " + Names.list(unread) + ", so that move has no effect on it.");
        }
    }

    /** Warns of what the figures of the model at place {@code m} show. The outcomes are that model's, and start with the baseline's. */
    static void figures(
            CheckedJob job, int m, Measured measured, List<Results.Outcome> outcomes, Consumer<String> warnings) {
        Measurement sums = measured.models().get(m);
        Ties ties = measured.ties().get(m);
        BoundModel model = job.models().get(m);
        Consumer<String> warn = about(m, warnings);
        Results.Outcome baseline = outcomes.get(0);
        double unscored = outcomes.stream()
                .mapToDouble(outcome -> outcome.metric("unscored"))
                .max()
                .orElseThrow();
        if (unscored > 0) {
            warn.accept(
                    "The model gives no score (null, NaN or infinite) to " + Numbers.brief(baseline.metric("unscored"))
                            + " rows of the baseline"
                            + (unscored > baseline.metric("unscored")
                                    ? " and up to " + Numbers.brief(unscored) + " moved rows"
                                    : "")
                            + (job.table().weight() == null ? "" : ", counted by their weights")
                            + ". A null among its inputs is the usual cause. They are left out of the other metrics, so a gate passes them over unless it reads unscored.");
        }
        String range = "The baseline's scores run from " + Numbers.brief(baseline.metric("min")) + " to "
                + Numbers.brief(baseline.metric("max"));
        double rate = baseline.metrics().getOrDefault("positiveRate", Double.NaN);
        if ((rate == 0 || rate == 1)
                && outcomes.stream().noneMatch(outcome -> Math.abs(outcome.metric("positiveRate") - rate) > 0)) {
            warn.accept("Every decision is the same"
                    + (outcomes.size() == 1 ? ". " : ", in the baseline and at every theta, so none can flip. ") + range
                    + (Double.isNaN(model.threshold())
                            ? ": check what the model is fed, or set model.threshold."
                            : ": check model.threshold, which is " + Numbers.brief(model.threshold()) + "."));
        }
        if (model.threshold() == 0.5
                && job.asked(m).threshold().isEmpty()
                && (baseline.metric("min") < 0 || baseline.metric("max") > 1)) {
            warn.accept(
                    range
                            + ", so they are no probabilities, yet they are cut at 0.5. If they are margins, set model.threshold = 0.");
        }
        if (!model.grades().isEmpty()
                && (baseline.metric("max") <= model.grades().get(0)
                        || baseline.metric("min")
                                > model.grades().get(model.grades().size() - 1))) {
            warn.accept(range
                    + ", so they all have one grade. Check model.grades, whose edges are on the score's own scale.");
        }
        if (ties.onThreshold() > 0 && job.asked(m).threshold().isPresent()) {
            warn.accept(
                    "The score equals the threshold, " + Numbers.exact(model.threshold()) + ", in "
                            + Numbers.count(ties.onThreshold())
                            + " of the baseline's rows, and only one above it is positive. To count those too, lower model.threshold a little.");
        }
        if (ties.onGrades() > 0) {
            warn.accept(
                    "The score equals an edge of model.grades in "
                            + Numbers.count(ties.onGrades())
                            + " of the baseline's rows, which get the grade below it. For the one above, lower the edges a little.");
        }
        if (sums.unlabelled() > 0) {
            warn.accept(Numbers.brief(sums.unlabelled())
                    + " scored rows have no label, and are left out of the metrics that need one.");
        }
        if (model.task() == Task.MULTICLASS && baseline.metrics().getOrDefault("accuracy", Double.NaN) == 0) {
            warn.accept("No predicted class equals its label. The model predicts " + Names.list(sums.classes())
                    + ": check that the labels are spelt the same way.");
        }
        if (model.task() == Task.REGRESSION
                && job.asked(m).task().isEmpty()
                && model.truth() != null
                && baseline.metric("min") >= 0
                && baseline.metric("max") <= 1
                && hasOnlyZeroAndOne(job, model)) {
            warn.accept(
                    "The model is taken for a regression, though its scores lie between 0 and 1 and its labels are 0 and 1. If the scores are probabilities, set "
                            + (m == 0 ? "model" : "challenger")
                            + ".task = binary, which gives the AUC and the calibration.");
        }
        if (model.truth() != null) {
            againstLabels(job, m, sums, baseline).ifPresent(warn);
        }
        job.gatedClasses(model).stream()
                .filter(name -> !sums.classes().contains(name))
                .forEach(name -> warn.accept("The model never predicts the class " + Names.excerpt(name)
                        + ", so gates take its rate as 0. Check the spelling."));
    }

    /** Judged by the first rows, so that it takes no scan. */
    private static boolean hasOnlyZeroAndOne(CheckedJob job, BoundModel model) {
        List<Row> labels = Stages.run(
                job.table().spark(),
                "Reading the labels",
                job.table().rows().select(requireNonNull(model.truth())).limit(LABELS_SEEN)::collectAsList);
        return labels.stream()
                .filter(row -> !row.isNullAt(0))
                .map(row -> row.getDouble(0))
                .collect(Collectors.toSet())
                .equals(Set.of(0.0, 1.0));
    }

    /** A ranking that is upside down, and any doubt about the feeding that stored scores have not settled. */
    private static Optional<String> againstLabels(CheckedJob job, int m, Measurement sums, Results.Outcome baseline) {
        BoundModel model = job.models().get(m);
        String remedy = model.meaning()
                .positiveClass(job.asked(m))
                .map(
                        name -> "They stand for the model's class " + Names.excerpt(name)
                                + ". Name the class that you want in model.positiveClass, or the label that this one stands for in model.positiveLabel.")
                .orElse("Name the one that they stand for in model.positiveLabel.");
        Optional<String> reversed = Optional.ofNullable(baseline.metrics().get("auc"))
                .filter(auc -> auc < 0.5)
                .map(auc -> "The baseline's AUC is " + Numbers.rounded(auc, 3)
                        + ", below 0.5: high scores go with the other label. " + remedy);
        Optional<String> doubt = noBetterThanConstant(baseline, sums, ModelTask.of(model))
                .filter(unused -> model.reconcile() == null)
                .map(figures -> "On the untouched rows the model does no better than a constant: " + figures
                        + ". So it is in doubt whether it is fed as it was fitted. Check the order, units and spelling of its inputs, and the label. To settle it, hold the baseline against stored scores with "
                        + (m == 0 ? "model" : "challenger") + ".reconcile.");
        return Stream.concat(doubt.stream(), reversed.stream()).reduce((first, second) -> first + " " + second);
    }

    /** The figures that show a model to be no better than a constant, if it is. A binary model is judged by its ranking, since rare outcomes and class weights spoil accuracy and losses. */
    private static Optional<String> noBetterThanConstant(Results.Outcome baseline, Measurement sums, ModelTask task) {
        double constant = sums.ofConstant(task);
        String metric = task.type() == Task.REGRESSION ? "rmse" : task.type() == Task.BINARY ? "auc" : "accuracy";
        double found = baseline.metric(metric);
        // The standard error of a useless model's AUC, where the commoner label has the share of the constant.
        double noise = 1 / Math.sqrt(12 * constant * (1 - constant) * (double) sums.rows(0));
        boolean useless = switch (task.type()) {
            case REGRESSION -> constant > 0 && found >= constant;
            case BINARY -> found <= 0.5 + Math.min(2 * noise, MOST_LUCK);
            case MULTICLASS -> constant < 1 && found <= constant;
        };
        return Optional.of("its " + metric + " is " + Numbers.rounded(found, 3) + ", against "
                        + Numbers.rounded(task.type() == Task.BINARY ? 0.5 : constant, 3))
                .filter(unused -> useless);
    }

    /** Warns where the two models' figures are over different rows. */
    static void unpaired(CheckedJob job, List<Results.Outcome> outcomes, Consumer<String> warnings) {
        if (job.models().size() > 1
                && outcomes.stream()
                        .anyMatch(outcome -> outcome.metric("unscored")
                                != requireNonNull(outcome.challenger()).metric("unscored"))) {
            warnings.accept(
                    "The two models do not score the same rows, so their figures cannot be subtracted. The report's differences, and intervals such as meanDifference, are paired: they cover the rows that both score.");
        }
    }
}
