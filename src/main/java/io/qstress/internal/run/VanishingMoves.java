package io.qstress.internal.run;

import static org.apache.spark.sql.functions.lit;

import io.qstress.api.Model;
import io.qstress.api.Results;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.constraint.Goals;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.model.BlockScores;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.quantile.TrialMove;
import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.ScoredBlock;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.ColumnMaps;
import io.qstress.internal.transport.NudgeMap;
import io.qstress.internal.transport.ValueMap;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.StressTransport;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Warns where a vanishing move already makes much of a stress's effect. Trees split at or just beside observed values, so the least
 * move takes a whole tie across a split, and the figures then tell of the splits and not of the move's size. A sample is scored
 * under the furthest move on each side, and under one that goes the same way by next to nothing.
 */
final class VanishingMoves {
    private static final int ROWS = 2000;
    private static final int MOST_SIDES = 8;
    private static final int MOST_MOVES = 100;

    /** So large a share of the effect is worth a warning. A smooth model gets at most an eighth. */
    private static final double MUCH = 0.25;

    /** A move of so many sds passes few values that do not repeat. */
    private static final double SMALL = 0.05;

    /** What an expression needs in order to jump. */
    private static final Pattern STEP = Pattern.compile(
            "(?i)[<>=%]|\\b(case|in|between|div)\\b|\\b(?!(?:exp|expm1|ln|log|log10|log1p|sqrt|pow|power|abs|sin|cos|tanh|least|greatest|coalesce|double)\\b)\\w+\\s*\\(");

    /** One side of 0, of a stress or a scanned column, with the moves that send numbers to others unrounded. */
    private record Side(Variant furthest, double effect, List<ColumnMaps> moves) {}

    private VanishingMoves() {}

    static void check(FittedJob fitted, List<Results.Outcome> outcomes, Consumer<String> warn) {
        CheckedJob job = fitted.job();
        for (int m = 0; m < job.models().size(); m++) {

            BoundModel model = job.models().get(m);
            List<Side> sides = mayJump(job.asked(m), job.table())
                    ? sides(fitted, model, Outcomes.ofModel(m, outcomes))
                    : List.of();
            if (!sides.isEmpty()) {
                probe(fitted.fit(), model, sides, ModelCautions.about(m, warn));
            }
        }
    }

    private static boolean mayJump(Model model, Table table) {
        return !(model.source() instanceof Model.Sql sql)
                || STEP.matcher(sql.expression()).find()
                || model.transform().filter(STEP.asPredicate()).isPresent()
                || table.derived().stream().map(Derivation::expression).anyMatch(STEP.asPredicate());
    }

    /** The sides of largest effect, less any on which the run's own θ show that the effect grows with the move. */
    private static List<Side> sides(FittedJob fitted, BoundModel model, List<Results.Outcome> outcomes) {
        SolvedStresses fit = fitted.fit();
        List<Variant> variants = fit.variants();
        List<Field> used = fitted.job().used(model);
        String metric = ModelTask.of(model).effectMetric();
        double[] effects = Numbers.array(outcomes, outcome -> outcome.metric(metric));
        Function<Integer, Object> sideOf =
                v -> List.of(variants.get(v).moves(), variants.get(v).theta() < 0);
        Map<Object, List<Integer>> bySide = IntStream.range(1, variants.size())
                .filter(v -> effects[v] > 0)
                .boxed()
                .sorted(Comparator.comparingDouble(v -> Math.abs(variants.get(v).theta())))
                .collect(Collectors.groupingBy(sideOf, LinkedHashMap::new, Collectors.toList()));
        List<Side> sides = new ArrayList<>();
        for (List<Integer> side : bySide.values()) {
            int last = side.get(side.size() - 1);
            Variant furthest = variants.get(last);
            List<ColumnMaps> moves = furthest.moves().stream()
                    .flatMap(m -> fit.solved().get(m).maps().stream())
                    .filter(maps -> !maps.map(0).rounds()
                            && used.contains(fit.table().field(maps.plan().column())))
                    .toList();
            if (moves.stream()
                            .anyMatch(maps ->
                                    maySitOnSplits(maps, furthest.positions().get(0), fit.rows()))
                    && effects[side.get(0)] >= MUCH * effects[last]) {
                sides.add(new Side(furthest, effects[last], moves));
            }
        }
        int widest = sides.stream().mapToInt(side -> side.moves().size()).max().orElse(1);
        return sides.stream()
                .sorted(Comparator.comparingDouble(side -> -side.effect()))
                .limit(Math.max(1, Math.min(MOST_SIDES, MOST_MOVES / widest)))
                .toList();
    }

    /** Where values do not repeat, only a few rows sit on splits, and they make much of the effect only if the move is small. */
    private static boolean maySitOnSplits(ColumnMaps column, int position, long rows) {
        TableMarginal steps = column.steps();
        return (steps.exact() && steps.size() < 0.9 * (double) rows)
                || IntStream.range(0, steps.size()).anyMatch(i -> steps.weight(i) >= 0.01 * steps.total())
                || steps.rootMeanSquare(x -> column.map(position).move(x) - x)
                        < SMALL * Goals.measure(steps, Goal.Kind.SD, 0);
    }

    private static void probe(SolvedStresses fit, BoundModel model, List<Side> sides, Consumer<String> warn) {
        Table table = fit.table();
        List<StressTransport> pairs = Lists.map(sides, side -> nudgedAndWhole(fit, side));
        Rewrite rewrite = Rewrite.of(table, pairs, Variant.together(pairs));
        boolean decides = model.decides();
        double threshold = model.threshold();
        int variants = rewrite.variants().size();
        double[] effects = Stages.run(
                        table.spark(),
                        "Trying a vanishing move",
                        () -> Scoring.of(List.of(model), RowValues.NONE, rewrite)
                                .sampled(fit.rows(), ROWS, fit.seed(), rewrite.moving())
                                .pass(List.of(table.weights().orElse(lit(1.0))))
                                .sum(rewrite, ROWS, 0, () -> new EffectSums(variants, decides, threshold)))
                .effects;
        Set<String> told = new HashSet<>();
        for (int s = 0; s < sides.size(); s++) {
            Side side = sides.get(s);
            double share = effects[2 * s + 1] / effects[2 * s + 2];
            if (share >= MUCH
                    && Double.isFinite(share)
                    && told.add(side.furthest().moves().toString())) {
                warn.accept(BoundStress.about(side.furthest().stress(), warning(side, share, model, table)));
            }
        }
    }

    private static StressTransport nudgedAndWhole(SolvedStresses fit, Side side) {
        List<FittedMove> moves = new ArrayList<>();
        for (ColumnMaps maps : side.moves()) {
            ValueMap whole = maps.map(side.furthest().positions().get(0));
            double sd = Goals.measure(maps.steps(), Goal.Kind.SD, 0);
            moves.add(new TrialMove(maps.plan(), List.of(new NudgeMap(whole, sd > 0 ? sd : 1), whole)));
        }
        Table table = fit.table();
        return new StressTransport(null, new double[] {0, 1}, fit.seed(), table.id(), table.derived(), moves);
    }

    /**
     * For each variant, the weight that flips, or else the scores' changes. The odd variants are the vanishing moves. A score on the
     * threshold flips under one with no jump, and has a warning of its own.
     */
    private static final class EffectSums implements BlockSums<EffectSums> {

        final double[] effects;
        private final boolean decides;
        private final double threshold;

        EffectSums(int variants, boolean decides, double threshold) {
            effects = new double[variants];
            this.decides = decides;
            this.threshold = threshold;
        }

        @Override
        public void add(ScoredBlock block) {
            BlockScores model = block.models().get(0);
            for (int v = 1; v < effects.length; v++) {
                for (int i = 0; i < block.size(); i++) {
                    double change = Math.abs(model.scores(v)[i] - model.scores(0)[i]);
                    if (!Double.isNaN(change) && !(v % 2 == 1 && model.scores(0)[i] == threshold)) {
                        effects[v] += block.input(0).numbers[i]
                                * (!decides ? change : model.nextFlip(v, i, i + 1) == i ? 1 : 0);
                    }
                }
            }
        }

        @Override
        public void merge(EffectSums other) {
            Arrays.setAll(effects, v -> effects[v] + other.effects[v]);
        }
    }

    private static String warning(Side side, double share, BoundModel model, Table table) {
        List<String> columns = Lists.map(side.moves(), maps -> maps.plan().column());
        boolean roundable = columns.stream().allMatch(name -> table.field(name).decimals() != ColumnMap.NO_ROUNDING);
        String part = share >= 0.995 ? "all" : Numbers.rounded(100 * share, 2) + "%";
        String effect = model.decides() ? "flips" : "change in the scores";
        String how = side.furthest().scanned() == null
                ? "Set snap = true in perturb"
                : "Move it with perturb and snap = true";
        return "A vanishing move of " + Names.list(columns) + " already makes " + part + " of the " + effect
                + " at theta = " + Numbers.exact(side.furthest().theta())
                + ": values sit on the model's splits, so the least move takes them across, and the effect says little of the move's size. "
                + how
                + ", so that each value moves to another that the column has"
                + (roundable ? ", or round = true for whole steps." : ".");
    }
}
