package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.MoveWords;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What was moved and how far, in plain words. */
final class MoveSentences {
    private MoveSentences() {}

    /** A sentence for each of the first few columns. */
    static List<String> of(Results results) {

        List<String> sentences = new ArrayList<>();
        for (Results.Stressed stress : Lists.filter(
                ResultRecords.stresses(results),
                own -> own.worst() == null && !AuditPart.made(results.audit(), own.name()))) {
            List<String> own = of(stress, results.rows());
            sentences.addAll(
                    stress.name().isEmpty() ? own : List.of("Under " + stress.name() + ": " + String.join(" ", own)));
        }
        return sentences;
    }

    private static List<String> of(Results.Stressed stress, long rows) {
        List<Results.Scenario> all = stress.scenarios();
        List<Results.Scenario> ends = all.size() == 1 ? all : List.of(all.get(0), all.get(all.size() - 1));
        boolean reweighted = ResultRecords.reweights(stress);
        if (ends.get(0).columns().stream().anyMatch(MoveSentences::isShock)) {
            return ends.stream()
                    .filter(end -> end.inWords() != null)
                    .map(end -> "At " + Sentences.at(end.theta()) + ": " + end.inWords() + ".")
                    .toList();
        }
        List<String> sentences = new ArrayList<>();
        for (int c = 0; c < Math.min(Sentences.MOST_NAMED, stress.columns().size()); c++) {
            List<String> parts = parts(ends, c);
            String name =
                    stress.columns().get(c).name() + subgroup(stress.columns().get(c), rows);
            sentences.add(
                    parts.isEmpty()
                            ? (reweighted ? name + " is held." : "No quantile of " + name + " is asked to move.")
                            : name + (reweighted ? " is reweighted: " : " is moved: ") + Sentences.some(parts) + ".");
        }
        if (stress.columns().size() > Sentences.MOST_NAMED) {
            sentences.add(stress.columns().size() - Sentences.MOST_NAMED + " more columns are moved with them.");
        }
        return sentences;
    }

    private static List<String> parts(List<Results.Scenario> ends, int column) {
        Results.Moved first = ends.get(0).columns().get(column);
        Stream<Optional<String>> quantiles = IntStream.range(
                        0, first.constraints().size())
                .mapToObj(k -> part(
                        MoveWords.level(first.constraints().get(k).level()),
                        first.constraints().get(k).observed(),
                        ends,
                        end -> end.columns().get(column).constraints().get(k).target(),
                        Numbers::brief));
        Stream<Optional<String>> statistics = IntStream.range(
                        0, first.statistics().size())
                .mapToObj(k -> part(
                        Goal.title(first.statistics().get(k)),
                        first.statistics().get(k).observed(),
                        ends,
                        end -> end.columns().get(column).statistics().get(k).target(),
                        value -> Sentences.value(first.statistics().get(k), value)));
        return Stream.concat(quantiles, statistics).flatMap(Optional::stream).toList();
    }

    private static Optional<String> part(
            String what,
            double observed,
            List<Results.Scenario> ends,
            ToDoubleFunction<Results.Scenario> target,
            DoubleFunction<String> shown) {
        boolean fixed = ends.stream().mapToDouble(target).distinct().count() == 1;
        String away = ends.stream()
                .filter(end -> Math.abs(target.applyAsDouble(end) - observed) > 0)
                .limit(fixed ? 1 : 2)
                .map(end -> shown.apply(target.applyAsDouble(end)) + (fixed ? "" : " at " + Sentences.at(end.theta())))
                .collect(Collectors.joining(" and "));
        return away.isEmpty()
                ? Optional.empty()
                : Optional.of("its " + what + " goes from " + shown.apply(observed) + " to " + away);
    }

    private static String subgroup(Results.Observed column, long all) {
        long rows = column.count() + column.missing();
        return rows == all ? "" : ", in a subgroup of " + Numbers.count(rows) + " rows,";
    }

    /** A plain shock moves numbers, and aims at no quantile or moment. */
    private static boolean isShock(Results.Moved column) {
        return !Double.isNaN(column.rmsMove())
                && column.constraints().isEmpty()
                && column.statistics().stream().allMatch(Sentences::isShare);
    }
}
