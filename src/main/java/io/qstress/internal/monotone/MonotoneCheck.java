package io.qstress.internal.monotone;

import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Monotone;
import io.qstress.api.Perturbation;
import io.qstress.api.Task;
import io.qstress.api.ValidationResults;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.ColumnSummaries;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.quantile.QuantileMove;
import io.qstress.internal.move.quantile.TrialMove;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.scoring.ScoringPass;
import io.qstress.internal.scoring.SumsList;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.RowSample;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.Plan;
import io.qstress.internal.variant.Followers;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;

/**
 * Scores each row at each of a column's distinct quantiles at 0, 5%, ..., 100%, and finds how far the scores go against a direction.
 *
 * @param stated the directions that the job states, under the table's own names. They are checked on every row
 * @param unstated the columns whose prevailing direction an audit asks for. They are checked on a sample
 */
public record MonotoneCheck(
        Table table, Followers followers, List<BoundModel> models, List<Monotone> stated, List<Field> unstated) {
    public static final int MOST_COLUMNS = 100;

    private static final int SAMPLED_ROWS = 5000;
    private static final double[] LEVELS = Numbers.array(21, k -> k / 20.0);

    /** A pass takes so many columns, and so at most about 250 variants. */
    private static final int COLUMNS_PER_PASS = 12;

    /** Refuses what cannot be checked. It reads no row. */
    public static MonotoneCheck of(
            List<Monotone> asked,
            List<Field> unstated,
            Table table,
            Followers followers,
            List<BoundModel> models,
            Consumer<String> warn) {
        if (asked.size() > MOST_COLUMNS) {
            throw new InvalidJobException("Cannot check the direction of " + asked.size() + " columns: list at most "
                    + MOST_COLUMNS + " in monotone.");
        } else if (!asked.isEmpty() && models.stream().anyMatch(model -> model.task() == Task.MULTICLASS)) {
            throw new InvalidJobException(
                    "Cannot use monotone in a multiclass task, which has no one score to rise or fall. Name one class in model.positiveClass.");
        }
        Set<Field> seen = new HashSet<>();
        List<Monotone> stated = Lists.map(asked, policy -> {
            Field field = table.field(policy.column()).requireNumeric("check the direction of");
            String cannot = "Cannot check the direction of " + field.name();
            if (!seen.add(field)) {
                throw new InvalidJobException(cannot + " twice: list each column once.");
            } else if (field.name().equals(table.weight())) {
                throw new InvalidJobException(cannot + ": it is the weight. Copy it to another column first.");
            }
            for (int m = 0; m < models.size(); m++) {
                if (!followers.withSources(models.get(m).adapter().uses()).contains(field)) {
                    warn.accept("The " + (m == 0 ? "model" : "challenger") + " does not read " + field.name()
                            + ", so its score cannot go against that column's direction.");
                }
            }
            return (policy.rises() ? Monotone.up(field.name()) : Monotone.down(field.name()))
                    .tolerance(policy.tolerance());
        });
        return new MonotoneCheck(table, followers, models, stated, unstated);
    }

    public List<String> statedColumns() {
        return Lists.map(stated, Monotone::column);
    }

    /** The figures of the stated directions, and then of each other column along which the first model's score changes. */
    public List<ValidationResults.Reversals> run(long rows, long seed, Consumer<String> warn) {
        List<ValidationResults.Reversals> found = new ArrayList<>(measure(stated, true, table, false, warn));
        Lists.filter(found, own -> own.rows() == 0)
                .forEach(
                        own -> warn.accept(
                                "The direction of " + own.column()
                                        + " was not checked: no row has a score at two of its quantiles, as where nearly all its values are the same or missing."));
        if (!unstated.isEmpty()) {
            List<Field> read = followers.withSources(Lists.concat(Lists.flatMap(models, BoundModel::reads), unstated));
            List<String> names = Stream.concat(
                            Rewrite.none(table).needs(read).stream(), Stream.ofNullable(table.weight()))
                    .distinct()
                    .toList();
            try (RowSample.Kept sample = Stages.run(
                    table.spark(),
                    "Sampling the rows for the inputs' directions",
                    () -> RowSample.kept(table.rows(), names, rows, SAMPLED_ROWS, seed))) {
                found.addAll(measure(
                        Lists.map(unstated, field -> Monotone.up(field.name())),
                        false,
                        table.over(sample.rows()),
                        sample.count() < rows,
                        unused -> {}));
            }
        }
        return found;
    }

    private List<ValidationResults.Reversals> measure(
            List<Monotone> policies, boolean given, Table rows, boolean sampled, Consumer<String> warn) {
        if (policies.isEmpty()) {
            return List.of();
        }
        List<Summaries.Request> requests =
                Lists.map(policies, policy -> QuantileMove.quantiles(rows, table.field(policy.column()), LEVELS));
        List<double[]> knots = Lists.map(
                ColumnSummaries.of(rows, requests, warn).columns(),
                summary -> summary.isEmpty()
                        ? new double[] {0}
                        : Arrays.stream(LEVELS)
                                .map(level -> summary.steps().quantile(level) + 0.0)
                                .distinct()
                                .toArray());
        List<ValidationResults.Reversals> found = new ArrayList<>();
        for (int from = 0; from < policies.size(); from += COLUMNS_PER_PASS) {
            int to = Math.min(policies.size(), from + COLUMNS_PER_PASS);
            Iterator<ReversalSums> sums = pass(policies.subList(from, to), knots.subList(from, to), given, rows)
                    .iterator();
            for (Monotone policy : policies.subList(from, to)) {
                List<ReversalSums> own = Lists.map(models, unused -> sums.next());
                if (!given) {
                    List<ReversalSums> down = Lists.map(models, unused -> sums.next());
                    if (own.get(0).total() + down.get(0).total() == 0) {
                        continue;
                    }
                    own = down.get(0).total() < own.get(0).total() ? down : own;
                }
                found.add(own.get(0)
                        .figures(
                                policy.column(),
                                given,
                                sampled,
                                own.size() == 1 ? null : own.get(1).figures(policy.column(), given, sampled, null)));
            }
        }
        return found;
    }

    /** The sums by column, direction and model. A column whose direction is not {@code given} gets both, with up first. */
    private List<ReversalSums> pass(List<Monotone> policies, List<double[]> knots, boolean given, Table rows) {
        List<Plan> plans = Lists.map(
                policies,
                policy -> new Plan(
                        policy.column(),
                        Perturbation.of(policy.column()),
                        table.codes(policy.column()),
                        table.field(policy.column()).decimals()));
        List<Variant> variants = new ArrayList<>(List.of(Variant.BASELINE));
        List<ScoringPass.Start<ReversalSums>> starts = new ArrayList<>();
        for (int c = 0; c < policies.size(); c++) {
            Monotone policy = policies.get(c);
            for (boolean rises : given ? List.of(policy.rises()) : List.of(true, false)) {
                for (int m = 0; m < models.size(); m++) {
                    starts.add(start(m, 1 + c, variants.size(), knots.get(c), rises, policy.tolerance()));
                }
            }
            for (int k = 0; k < knots.get(c).length; k++) {
                // A variant's place stands for its θ, so that no two are equal.
                variants.add(new Variant(null, null, variants.size(), List.of(c), List.of(k)));
            }
        }
        List<FittedMove> moves = Lists.indexed(
                plans.size(),
                c -> new TrialMove(plans.get(c), Lists.map(Numbers.list(knots.get(c)), ConstantMap::new)));
        Rewrite rewrite = Rewrite.trial(table, moves, variants);
        List<Column> inputs =
                Lists.concat(List.of(table.weights().orElse(lit(1.0))), Lists.map(plans, QuantileMove::ranked));
        ScoringPass pass =
                Scoring.of(models, RowValues.NONE, rewrite).over(rows.rows()).pass(inputs);
        SumsList sums = Stages.run(
                table.spark(),
                "Checking the direction of " + policies.get(0).column()
                        + (policies.size() > 1 ? " and " + (policies.size() - 1) + " more" : ""),
                () -> pass.sum(
                        rewrite,
                        ScoringPass.SMALL_BLOCK,
                        0,
                        () -> new SumsList(Lists.map(starts, ScoringPass.Start::get))));
        rewrite.release();
        return sums.of(ReversalSums.class);
    }

    private static ScoringPass.Start<ReversalSums> start(
            int model, int input, int firstVariant, double[] knots, boolean rises, double tolerance) {
        return () -> new ReversalSums(model, input, firstVariant, knots, rises, tolerance);
    }
}
