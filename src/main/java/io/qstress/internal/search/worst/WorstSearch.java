package io.qstress.internal.search.worst;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.api.Worst;
import io.qstress.internal.analysis.StressRequest;
import io.qstress.internal.analysis.WorstRequest;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.metric.FairnessPlan;
import io.qstress.internal.metric.Metric;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.RowGains;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.weight.FittedWeights;
import io.qstress.internal.results.FoundRecords;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.search.Objective;
import io.qstress.internal.search.ReverseSearch;
import io.qstress.internal.search.SearchRows;
import io.qstress.internal.search.SearchSpace;
import io.qstress.internal.search.UntilCondition;
import io.qstress.internal.search.values.MoveSpace;
import io.qstress.internal.search.weights.WeightSpace;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.variant.Followers;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One stress's search, checked against the job. */
public final class WorstSearch {
    /** More columns than this are ranked on the searched rows first, and only so many are summarized and searched. The lines that repeat a move then get the very same summary. */
    private static final int MOST_SEARCHED = 50;

    /** A second table whose distributions are nearer than this gives no budget. */
    private static final double LEAST_BUDGET = 1e-9;

    /**
     * What a search takes from its job.
     *
     * @param followers the derived columns that follow any column that may move
     * @param metrics each model's
     * @param readingLabel the names of the user's metrics that read the label
     */
    public record Job(
            Table table,
            Followers followers,
            List<BoundModel> models,
            List<List<Metric>> metrics,
            List<FairnessPlan> fairness,
            RowValues own,
            Set<String> readingLabel,
            Gates gates,
            long seed) {}

    private final Job job;
    private final StressRequest stress;
    private final Worst asked;
    private final boolean moves;
    private final Objective objective;
    private final SearchColumns columns;
    private final @Nullable UntilCondition until;
    private final @Nullable BudgetTable budgetTable;

    /** Refuses what can be refused before the summary. It opens any table that gives the budget. */
    public WorstSearch(StressRequest stress, Job job, Consumer<String> warn) {
        this.job = job;
        this.stress = stress;
        WorstRequest request = requireNonNull(stress.worst());
        asked = request.asked();
        moves = stress.mode() == Mode.MOVE;
        if (asked.budget().isEmpty()
                && asked.budgetTable().isEmpty()
                && asked.until().isEmpty()) {
            throw new InvalidJobException(
                    "Cannot search for the worst stress without a size: give a budget, or a condition in until.");
        } else if (!moves) {
            FittedWeights.checkName(job.table());
        }
        RowGains gains = RowGains.of(asked.metric(), job.models(), job.metrics(), !moves);
        objective = Objective.of(gains, asked.raises(), job.models(), job.own());
        columns = SearchColumns.of(
                asked.columns(), moves, job.table(), job.models().get(gains.model()), job.followers());
        until = asked.until()
                .map(text -> UntilCondition.of(
                        text, job.gates(), job.models(), job.metrics(), job.fairness(), job.own(), warn))
                .orElse(null);
        budgetTable = request.budgetTable() == null
                ? null
                : BudgetTable.open(request.budgetTable(), job.table(), columns.fields(), warn);
        if (moves
                && (gains.isOwn()
                        ? job.readingLabel().contains(Metrics.ofFirstModel(gains.name()))
                        : Metrics.needsTruth(gains.name()))) {
            warn.accept("The search moves rows away from their true outcomes, so the worst " + gains.name()
                    + " assumes that the outcomes did not move. With mode = reweight every row keeps its own.");
        }
    }

    /** The name of its stress, if that has one. */
    public @Nullable String name() {
        return stress.name();
    }

    /** The files and folders that it reads besides the input. */
    public List<String> paths() {
        return budgetTable == null ? List.of() : budgetTable.paths();
    }

    /** Runs the search. A trial only summarizes the first columns and finds any budget, and gives a stress that does nothing. */
    public FoundStress run(boolean trial, Consumer<String> warn) {
        int size = moves ? MoveSpace.ROWS : WeightSpace.ROWS;
        try (SearchRows rows =
                SearchRows.of(job.table(), objective, job.followers(), columns.fields(), size, job.seed())) {
            Map<String, String> leftOut = new LinkedHashMap<>(columns.leftOut());
            List<Field> fields = columns.fields().size() <= MOST_SEARCHED
                    ? columns.fields()
                    : trial ? columns.fields().subList(0, MOST_SEARCHED) : strongest(rows, leftOut);
            try (SearchSpace<?> space = space(rows, job.table(), fields, leftOut, warn)) {
                if (!asked.columns().isEmpty() && !leftOut.isEmpty()) {
                    warn.accept("The search leaves out " + Names.list(leftOut.keySet())
                            + ". worst.notSearched in the results says why.");
                }
                return search(space, rows, leftOut, trial, warn);
            }
        }
    }

    private SearchSpace<?> space(
            SearchRows rows, Table summarized, List<Field> fields, Map<String, String> leftOut, Consumer<String> warn) {
        List<Field> categorical =
                Lists.flatMap(job.models(), model -> model.adapter().categorical());
        SearchSpace<?> space = moves
                ? MoveSpace.of(rows, summarized, fields, asked.snap(), leftOut::put, warn)
                : WeightSpace.of(rows, summarized, fields, categorical, job.seed(), leftOut::put, warn);
        if (space.columns().isEmpty()) {
            throw SearchColumns.nothingLeft(leftOut, moves);
        }
        return space;
    }

    /** The columns that bear most on the metric in the searched rows, in their given order. */
    private List<Field> strongest(SearchRows rows, Map<String, String> leftOut) {
        Map<String, String> inSample = new HashMap<>();
        try (SearchSpace<?> space = space(rows, rows.sampled(), columns.fields(), inSample, unused -> {})) {
            double[] strengths = space.strengths();
            Set<Field> kept = IntStream.range(0, strengths.length)
                    .boxed()
                    .sorted(Comparator.comparingDouble(c -> -(float) strengths[c]))
                    .limit(MOST_SEARCHED)
                    .map(space.columns()::get)
                    .collect(Collectors.toSet());
            Lists.filter(columns.fields(), field -> !kept.contains(field))
                    .forEach(field -> leftOut.put(
                            field.name(),
                            inSample.containsKey(field.name())
                                    ? inSample.get(field.name()) + " in the searched rows"
                                    : "it is not among the " + MOST_SEARCHED + " columns that bear most on "
                                            + objective.gains().name()));
            return Lists.filter(columns.fields(), kept::contains);
        }
    }

    private <T> FoundStress search(
            SearchSpace<T> space, SearchRows rows, Map<String, String> leftOut, boolean trial, Consumer<String> warn) {
        double budget = budgetTable != null
                ? budgetTable.size(space, warn)
                : asked.budget().orElse(0);
        Answer<T> answer = trial
                ? new Answer<>(space.none(), budget, false, List.of())
                : until != null
                        ? reverse(space, until.judge(space, rows.count()))
                        : new Answer<>(
                                budget < LEAST_BUDGET ? space.none() : space.worst(budget), budget, false, List.of());
        if (budgetTable != null && budget < LEAST_BUDGET) {
            warn.accept(
                    "The budget's table has the same distributions as the input in the searched columns, so the budget is 0, and nothing is stressed.");
        }
        List<FoundRecords.FoundColumn> parts = new ArrayList<>(space.parts(answer.stress));
        for (int c = 0; c < answer.alone.size(); c++) {
            FoundRecords.FoundColumn part = parts.get(c);
            parts.set(
                    c,
                    answer.alone
                            .get(c)
                            .map(own -> part.alone(space.size(own), orNull(space.inWords(own))))
                            .orElse(part));
        }
        parts.sort(Comparator.comparingDouble(part -> -(float) part.size()));
        SearchSpace.Delivery delivery = space.deliver(answer.stress);
        BoundStress bound = new BoundStress(
                stress.name(),
                delivery.moves(),
                stress.thetas(),
                new Summaries.Found(rows.count(), delivery.summaries()));
        FoundStress.Search search = new FoundStress.Search(
                asked,
                objective.gains().name(),
                until,
                answer.budget,
                answer.met,
                rows.sample().count(),
                leftOut);
        return new FoundStress(bound, search, orNull(space.inWords(answer.stress)), List.copyOf(parts), delivery);
    }

    private static @Nullable String orNull(String words) {
        return words.isEmpty() ? null : words;
    }

    /**
     * @param met whether the stress was found to meet a condition
     * @param alone with a condition, the least stress of each column alone
     */
    private record Answer<T>(T stress, double budget, boolean met, List<Optional<T>> alone) {}

    /** The least stress that meets the condition, which is that of one column where all of them together did no better. Where none does, the worst of the largest size. */
    private static <T> Answer<T> reverse(SearchSpace<T> space, Function<List<T>, List<Boolean>> holds) {
        int count = space.columns().size();
        if (holds.apply(List.of(space.none())).get(0)) {
            return new Answer<>(space.none(), 0, true, Collections.nCopies(count, Optional.of(space.none())));
        }
        List<List<Integer>> sets = Lists.concat(
                count == 1 ? List.of() : List.of(Lists.indexed(count, c -> c)), Lists.indexed(count, List::of));
        List<Optional<T>> found = new ReverseSearch<>(space, holds).least(sets);
        List<Optional<T>> alone = found.subList(found.size() - count, found.size());
        return found.stream()
                .flatMap(Optional::stream)
                .min(Comparator.comparingDouble(space::size))
                .map(least -> new Answer<>(least, space.size(least), true, alone))
                .orElseGet(() -> new Answer<>(space.worst(space.largestSize()), space.largestSize(), false, alone));
    }
}
