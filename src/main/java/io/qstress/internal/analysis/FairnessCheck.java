package io.qstress.internal.analysis;

import io.qstress.api.Fairness;
import io.qstress.api.Favourable;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.metric.FairnessPlan;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.function.Consumer;

/** Binds a job's questions of fairness to its table and its models. */
public final class FairnessCheck {
    private static final int MOST_COLUMNS = 10;

    private FairnessCheck() {}

    /** A plan for each model. It takes a scan for each column's values. */
    public static List<FairnessPlan> plans(
            List<Fairness> asked, Table table, List<Model> given, List<BoundModel> models, Consumer<String> warn) {
        if (asked.isEmpty()) {
            return Lists.map(models, unused -> FairnessPlan.NONE);
        } else if (asked.size() > MOST_COLUMNS
                || asked.stream()
                                .map(own -> table.field(own.column()))
                                .distinct()
                                .count()
                        < asked.size()) {
            throw new InvalidJobException(
                    "Cannot compare the groups of " + Names.list(Lists.map(asked, Fairness::column)) + ": list at most "
                            + MOST_COLUMNS + " columns in fairness, each once.");
        } else if (!models.get(0).twoSided()) {
            throw new InvalidJobException(
                    "Cannot use fairness: the model makes no decision between a positive and a negative side. "
                            + (models.get(0).decides()
                                    ? "Name one class in model.positiveClass."
                                    : "Set model.threshold."));
        } else if (given.get(0).favourable().isEmpty()) {
            warn.accept(
                    "fairness takes the positive decision for the one that a person wants. Where positive means a default, a fraud or a refusal, set model.favourable = negative.");
        }
        if (models.size() > 1 && !models.get(1).twoSided()) {
            warn.accept(
                    "The challenger makes no decision between a positive and a negative side, so it has no figures of fairness. Set challenger.threshold.");
        }
        List<FairnessPlan.Compared> columns = Lists.map(asked, own -> Groups.compared(table, own));
        return Lists.indexed(
                models.size(),
                m -> models.get(m).twoSided()
                        ? new FairnessPlan(
                                columns, given.get(m).favourable().orElse(Favourable.POSITIVE) == Favourable.POSITIVE)
                        : FairnessPlan.NONE);
    }

    /** Warns of the groups that the ratio and the gap leave out. */
    public static void caution(Results.Outcome baseline, Consumer<String> warn) {
        baseline.fairness().forEach((column, parity) -> {
            List<String> small = Lists.map(
                    Lists.filter(parity.groups(), group -> !group.compared()), ValidationResults.Group::group);
            if (parity.groups().size() - small.size() < 2) {
                warn.accept(
                        "Fewer than two groups of " + column
                                + " have minRows scored rows, so it has no approval ratio. Lower minRows in fairness, or give edges that make larger groups.");
            } else if (!small.isEmpty()) {
                warn.accept("The approval ratio and the gap of " + column + " leave out " + Names.list(small)
                        + ", with fewer than minRows scored rows.");
            }
        });
    }
}
