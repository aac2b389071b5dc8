package io.qstress.internal.metric;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoredBlock;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.scoring.ScoringPass;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.jspecify.annotations.Nullable;

/** What only the baseline of a binary model with a label gets: its calibration, and DeLong's intervals. */
public final class BaselineRanks {
    /** Up to so many rows every score has a bin of its own. */
    private static final int EXACT_ROWS = 100_000;

    private static final int BINS = 1 << 15;

    private final Table table;
    private final List<BoundModel> models;
    private final int capacity;
    private final double amounts;

    /** The places of the models that are ranked. */
    private final List<Integer> ranked;

    /** Whether there are two, with the same label. */
    private final boolean paired;

    public BaselineRanks(Table table, long rows, List<BoundModel> models, boolean sameLabel) {
        this.table = table;
        this.models = models;
        capacity = rows <= EXACT_ROWS ? (int) rows : BINS;
        amounts = table.weighsAmounts() ? requireNonNull(table.weighting()).total() : 0;
        ranked = Lists.filter(
                Lists.indexed(models.size(), m -> m),
                m -> Metric.Scope.LABELLED_BINARY.covers(ModelTask.of(models.get(m))));
        paired = ranked.size() == 2 && sameLabel;
    }

    /** The sums of each ranked model, and then each model's over the rows that both score. */
    public List<ExtraSums> sums() {
        return Lists.concat(
                Lists.map(ranked, m -> sums(m, false)), Lists.map(paired ? ranked : List.of(), m -> sums(m, true)));
    }

    private List<Column> inputs(int model) {
        return Lists.concat(
                List.of(requireNonNull(models.get(model).truth())),
                table.weights().stream().toList());
    }

    private ExtraSums sums(int model, boolean both) {
        return new ExtraSums() {
            @Override
            public List<Column> inputs() {
                return BaselineRanks.this.inputs(model);
            }

            @Override
            public ScoringPass.Start<BlockSums<?>> start(int[] places, List<Variant> scored) {
                RankSums.Shape shape = new RankSums.Shape(
                        model,
                        ModelTask.of(models.get(model)),
                        both,
                        places.length > 1 ? places[1] : -1,
                        places[0],
                        amounts,
                        capacity);
                return () -> new RankSums(shape);
            }

            @Override
            public long bytes() {
                return 64L * capacity;
            }
        };
    }

    /** The baseline's outcome with these figures. The interval of a challenger's AUC less the model's takes one more pass over the untouched rows. */
    public Results.Outcome addTo(Results.Outcome baseline, Measured measured, Scoring scoring) {
        List<RankSums> sums = measured.all().of(RankSums.class);
        ResultRecords.Outcome first = (ResultRecords.Outcome) baseline;
        ResultRecords.Outcome second = first.challenger();
        Optional<Estimated> ofPair = paired ? difference(sums.get(2), sums.get(3), scoring) : Optional.empty();
        return withFigures(
                first, 0, sums, Optional.empty(), second == null ? null : withFigures(second, 1, sums, ofPair, null));
    }

    /** An interval, and a bound on how far the scores that share a bin may have put its centre out. */
    private record Estimated(String name, Results.Interval interval, double error) {}

    private static double error(RankSums sums) {
        return new LabelCurves(sums.scores).auc().error();
    }

    private ResultRecords.Outcome withFigures(
            ResultRecords.Outcome outcome,
            int model,
            List<RankSums> sums,
            Optional<Estimated> ofPair,
            ResultRecords.@Nullable Outcome challenger) {
        if (!ranked.contains(model)) {
            return outcome.atBaseline(Map.of(), Map.of(), List.of(), challenger);
        }
        RankSums own = sums.get(ranked.indexOf(model));
        List<Estimated> all = new ArrayList<>();
        Placements.auc(own).ifPresent(auc -> {
            all.add(new Estimated("auc", auc, error(own)));
            // A metric of the user's that has this name has no error bound.
            if (outcome.errors().containsKey(Metrics.GINI)) {
                all.add(new Estimated(
                        Metrics.GINI, new Results.Interval(2 * auc.low() - 1, 2 * auc.high() - 1), 2 * error(own)));
            }
        });
        ofPair.ifPresent(all::add);
        Map<String, Results.Interval> intervals = new LinkedHashMap<>();
        all.forEach(one -> intervals.put(one.name(), one.interval()));
        Map<String, Double> errors = new LinkedHashMap<>();
        Lists.filter(all, one -> one.error() > 0).forEach(one -> errors.put(one.name() + "Interval", one.error()));
        BoundModel bound = models.get(model);
        return outcome.atBaseline(
                intervals, errors, Calibration.of(own, ModelTask.of(bound), bound.gradeNames(), amounts), challenger);
    }

    private Optional<Estimated> difference(RankSums first, RankSums second, Scoring scoring) {
        if (!Stream.of(first.sizes).allMatch(size -> size.value() > 1)) {
            return Optional.empty();
        }
        Broadcast<Placements[]> sent = Stages.context(table.rows())
                .broadcast(
                        new Placements[] {new Placements(first.scores.bins()), new Placements(second.scores.bins())});
        boolean weighted = table.weight() != null;
        Differences found = Stages.run(
                table.spark(),
                "Comparing the two models' rankings",
                () -> scoring.pass(inputs(0))
                        .sum(
                                scoring.rewrite().with(List.of(Variant.BASELINE)),
                                ScoringPass.SMALL_BLOCK,
                                0,
                                () -> new Differences(sent.value(), weighted)));
        sent.destroy();
        return Placements.interval(found.byLabel, first.sizes, -1)
                .map(interval -> new Estimated(Figures.difference("auc"), interval, error(first) + error(second)));
    }

    /** Each row's placement under the challenger, less that under the model. */
    private static final class Differences implements BlockSums<Differences> {
        final Moments[] byLabel = {new Moments(), new Moments()};
        private final transient Placements[] placements;
        private final boolean weighted;

        Differences(Placements[] placements, boolean weighted) {
            this.placements = placements;
            this.weighted = weighted;
        }

        @Override
        public void add(ScoredBlock block) {
            double[] first = block.models().get(0).scores(0);
            double[] second = block.models().get(1).scores(0);
            double[] truths = block.input(0).numbers;
            for (int i = 0; i < block.size(); i++) {
                if (!Double.isNaN(first[i]) && !Double.isNaN(second[i]) && !Double.isNaN(truths[i])) {
                    int label = truths[i] == 1 ? RankSums.POSITIVE : RankSums.NEGATIVE;
                    byLabel[label].add(
                            placements[1].of(label, second[i]) - placements[0].of(label, first[i]),
                            weighted ? block.input(1).numbers[i] : 1);
                }
            }
        }

        @Override
        public void merge(Differences other) {
            IntStream.range(0, byLabel.length).forEach(label -> byLabel[label].merge(other.byLabel[label]));
        }
    }
}
