package io.qstress.internal.segments;

import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.Segments;
import io.qstress.api.ValidationResults;
import io.qstress.internal.metric.ExtraSums;
import io.qstress.internal.metric.Measured;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoringPass;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.commons.math3.special.Erf;
import org.apache.commons.math3.util.MathArrays;
import org.apache.spark.sql.Column;
import org.jspecify.annotations.Nullable;

/**
 * The segments that a search has picked. The run's own pass measures them on every row, by the very conditions that are reported, and the
 * rows that the search did not see then confirm them or do not.
 *
 * @param weight a row's weight, in the unit that the search used
 * @param truths each model's true outcome, or a stand-in
 */
public record SegmentCandidates(
        List<Picked> picked, Column weight, List<Column> truths, ValidationRecords.SegmentSearch search) {
    private static final double LEVEL = 0.01;
    private static final int LEAST_UNSEEN_ROWS = 10;

    /**
     * The segments of one weakness.
     *
     * @param rival the challenger's same weakness, where this is the first model's and the challenger has it
     * @param searched as in {@link SegmentFinder.Picks}
     */
    record Picked(
            Weakness weakness,
            @Nullable Weakness rival,
            Variant variant,
            GainTest test,
            List<String> conditions,
            double[][] searched) {
        List<Weakness> measured() {
            return rival == null ? List.of(weakness) : List.of(weakness, rival);
        }

        Column membership() {
            return IntStream.range(0, conditions.size())
                    .mapToObj(s -> when(expr(conditions.get(s)), 1 << s).otherwise(0))
                    .reduce(lit(0), Column::plus);
        }
    }

    public List<ExtraSums> sums() {
        return Lists.flatMap(picked, own -> Lists.map(own.measured(), weakness -> sums(own, weakness)));
    }

    private ExtraSums sums(Picked own, Weakness weakness) {
        return new ExtraSums() {
            @Override
            public List<Column> inputs() {
                return List.of(weight, truths.get(weakness.model()), own.membership());
            }

            @Override
            public ScoringPass.Start<BlockSums<?>> start(int[] places, List<Variant> scored) {
                Weakness placed = weakness.in(Math.max(0, scored.indexOf(own.variant())));
                int segments = own.conditions().size();
                return () -> new SegmentSums(placed, segments, places[0], places[1], places[2]);
            }
        };
    }

    /** One model's confirmed segments, from the pass that took the {@link #sums()}. */
    public List<ValidationResults.Segment> confirmed(int model, Measured measured, Consumer<String> warn) {
        Iterator<SegmentSums> sums = measured.all().of(SegmentSums.class).iterator();
        List<ValidationResults.Segment> all = new ArrayList<>();
        for (Picked own : picked) {
            List<SegmentSums> found = Lists.map(own.measured(), unused -> sums.next());
            if (own.weakness().model() == model && !Double.isFinite(GainTest.mean(from(found.get(0).first, 0)))) {
                warn.accept(Weakness.NO_PROBABILITIES);
            } else if (own.weakness().model() == model) {
                all.addAll(confirmed(own, found.get(0), found.size() > 1 ? found.get(1) : null));
            }
        }
        return all;
    }

    private record Confirmed(ValidationResults.Segment segment, double z) {}

    /** A segment is judged by the rows that no better one holds, so that it cannot pass on the strength of another. */
    static List<ValidationResults.Segment> confirmed(Picked own, SegmentSums sums, @Nullable SegmentSums rival) {
        GainTest test = own.test();
        int count = own.conditions().size();
        double[][] unseen = Lists.indexed(count + 1, s -> MathArrays.ebeSubtract(sums.first[s], own.searched()[s]))
                .toArray(double[][]::new);
        List<Confirmed> confirmed = new ArrayList<>();
        for (int s = 0; s < count; s++) {
            double side = test.againstZero() ? Math.signum(GainTest.mean(own.searched()[s])) : 1;
            double[] outside = MathArrays.ebeSubtract(from(sums.first, 0), sums.whole[s]);
            double p = corrected(side * test.z(unseen[s], from(unseen, s + 1), LEAST_UNSEEN_ROWS), count);
            double overAll = side * test.z(sums.whole[s], outside, LEAST_UNSEEN_ROWS);
            boolean repeats = sums.first[s][GainTest.WEIGHT] < sums.whole[s][GainTest.WEIGHT] / 2;
            if (p <= LEVEL && corrected(overAll, count) <= LEVEL && !repeats) {
                boolean flips = own.weakness().by() == Segments.By.FLIPS;
                double second = rival == null || !Double.isFinite(GainTest.mean(from(rival.first, 0)))
                        ? Double.NaN
                        : GainTest.mean(rival.whole[s]);
                confirmed.add(new Confirmed(
                        new ValidationRecords.Segment(
                                Names.of(own.weakness().by()),
                                own.conditions().get(s),
                                sums.rows[s],
                                GainTest.mean(sums.whole[s]),
                                GainTest.mean(outside),
                                p,
                                own.variant().stress(),
                                flips ? own.variant().theta() : Double.NaN,
                                second),
                        overAll));
            }
        }
        return confirmed.stream()
                .sorted(Comparator.comparingDouble(one -> -(float) one.z()))
                .map(Confirmed::segment)
                .toList();
    }

    /** The two-sided p-value of a z on the side that the search saw, times the number of segments that are tested. */
    private static double corrected(double z, int tested) {
        return z > 0 ? Math.min(1, tested * Erf.erfc(z / Math.sqrt(2))) : 1;
    }

    private static double[] from(double[][] sums, int first) {
        return Arrays.stream(sums, first, sums.length).reduce(new double[GainTest.SUMS], MathArrays::ebeAdd);
    }
}
