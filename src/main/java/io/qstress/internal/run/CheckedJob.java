package io.qstress.internal.run;

import io.qstress.api.Model;
import io.qstress.api.Shapley;
import io.qstress.api.Task;
import io.qstress.internal.analysis.ColumnScan;
import io.qstress.internal.analysis.Design;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.analysis.ScanRanking;
import io.qstress.internal.drift.CheckedDrift;
import io.qstress.internal.gate.GateCondition;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.metric.Metric;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.search.worst.WorstSearch;
import io.qstress.internal.shapley.Effects;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Followers;
import io.qstress.internal.variant.Rewrite;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A request that fits its table, with any audit turned into its parts. Shapley effects are about the first model.
 *
 * @param table the input, with its derived columns
 * @param models the model, if any, and then any challenger
 * @param metrics each model's metrics
 * @param own the expressions of the user's metrics
 * @param scan the columns to move one at a time, if any, and {@code ranking} how they are ranked
 * @param searches one for each stress whose moves are to be found
 * @param drift the later table and what to explain of it, if any
 * @param players the inputs that get Shapley effects
 */
public record CheckedJob(
        JobRequest request,
        Table table,
        Design design,
        @Nullable ColumnScan scan,
        @Nullable ScanRanking ranking,
        Followers followers,
        List<BoundModel> models,
        List<List<Metric>> metrics,
        RowValues own,
        List<Field> players,
        List<Groups> slices,
        Gates gates,
        List<WorstSearch> searches,
        @Nullable CheckedDrift drift,
        CheckedValidation validation,
        List<String> warnings) {
    /** The model at a place among the {@link #models}, as the user gave it. */
    Model asked(int place) {
        return request.questions().models().get(place);
    }

    /** The Shapley effects in the variants of a rewrite, or null where the job asks for none. */
    @Nullable
    Effects effects(Rewrite rewrite, Consumer<String> warn) {
        Shapley asked = request.questions().shapley();
        return asked == null
                ? null
                : Effects.estimate(asked, players, models.get(0), followers, rewrite, request.seed(), warn);
    }

    /** The columns on which a model's scores depend, with the sources of any derived ones. */
    List<Field> used(BoundModel model) {
        return followers.withSources(model.adapter().uses());
    }

    /** The columns on which the user's metrics depend, with the sources of any derived ones. */
    List<Field> measured() {
        return followers.withSources(own.reads());
    }

    /** Scores a few rows with some of the models. */
    public void tryModels(Predicate<BoundModel> which, Rewrite rewrite) {
        IntStream.range(0, models.size())
                .filter(m -> which.test(models.get(m)))
                .forEach(m -> ModelCautions.within(m, () -> {
                    ModelTrial.run(models.get(m), own, rewrite);
                    return m;
                }));
    }

    /** The files and folders that the models, the searches and the comparison read. */
    public List<String> otherFiles() {
        return Lists.concat(
                Lists.flatMap(models, model -> model.adapter().identity().files()),
                Lists.concat(
                        Lists.flatMap(searches, WorstSearch::paths),
                        drift == null ? List.<String>of() : drift.opened().paths()));
    }

    /** The classes whose rates the gates read, of a model that does not name its own. */
    List<String> gatedClasses(BoundModel model) {
        boolean unknown = model.meaning().classes().isEmpty() && model.task() == Task.MULTICLASS;
        Stream<String> named = gates.conditions().stream().flatMap(GateCondition::classes);
        return unknown ? named.distinct().toList() : List.of();
    }
}
