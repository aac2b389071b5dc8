package io.qstress.internal.move.quantile;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.api.Smoothing;
import io.qstress.internal.constraint.Constraints;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.constraint.TieSplitting;
import io.qstress.internal.keys.PerturbationKeys;
import io.qstress.internal.marginal.LawMarginal;
import io.qstress.internal.marginal.Marginal;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.move.Move;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.JobLine;
import io.qstress.internal.text.Lists;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.FittedColumn;
import io.qstress.internal.transport.Plan;
import io.qstress.internal.transport.Snap;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** Moves a numeric column to the nearest distribution that has some quantiles. */
public record QuantileMove(Table table, Plan plan) implements Move {
    public static QuantileMove bind(Table table, Perturbation perturbation, Consumer<String> warn) {
        Field field = table.field(perturbation.column()).requireNumeric("perturb");
        if (perturbation.round() && !perturbation.snap() && field.decimals() == ColumnMap.NO_ROUNDING) {
            warn.accept("round has no effect on " + field.name() + ", which is not a whole-number or decimal column.");
        }
        int decimals = Rules.keepsType(perturbation) ? field.decimals() : ColumnMap.NO_ROUNDING;
        return new QuantileMove(table, new Plan(field.name(), perturbation, table.codes(field.name()), decimals));
    }

    /** A column's value as the summary takes it: null outside the subgroup, and NaN where it is missing. */
    public static Column ranked(Plan plan) {
        Column value = Sql.named(plan.column()).cast(DataTypes.DoubleType);
        Column filled = coalesce(Sql.masked(value, plan.missing()), Sql.NAN);
        Optional<String> subgroup = plan.perturbation().where();
        return subgroup.map(where -> when(expr(where), filled)).orElse(filled);
    }

    /** Asks for a numeric column's quantiles at some levels, with no move in mind. */
    public static Summaries.Request quantiles(Table table, Field field, double... levels) {
        return new Summaries.Request(
                field.name(), ranked(Plan.still(field.name(), table.codes(field.name()))), new Summary.Needs(levels));
    }

    /** A move's own requests and, where it snaps a subgroup, one more for the values of the whole column. */
    public static List<Summaries.Request> withSnap(Plan plan, List<Summaries.Request> own) {
        if (!plan.perturbation().snap() || plan.perturbation().where().isEmpty()) {
            return own;
        }
        Column whole = ranked(Plan.still(plan.column(), plan.missing()));
        return Lists.concat(own, List.of(new Summaries.Request(plan.column(), whole, new Summary.Needs())));
    }

    /** The values that a move snaps to, from the answers to {@link #withSnap}. Null where it does not snap. */
    public static @Nullable Snap snap(Plan plan, List<Summary> summaries) {
        return plan.perturbation().snap()
                ? Snap.of(summaries.get(summaries.size() - 1).steps())
                : null;
    }

    /** A column's law where it is known; else its rows. */
    public static Marginal marginal(Table table, String column, Summary summary) {
        return table.law(column).<Marginal>map(LawMarginal::new).orElseGet(summary::steps);
    }

    @Override
    public List<Summaries.Request> requests(double[] thetas) {
        return withSnap(
                plan,
                List.of(new Summaries.Request(
                        plan.column(), ranked(plan), Constraints.needs(plan.perturbation(), thetas))));
    }

    @Override
    public boolean movesAt(List<Summary> summaries, double theta) {
        return new Constraints(plan.perturbation(), marginal(summaries.get(0))).movesAt(theta);
    }

    @Override
    public boolean isHeavy() {
        return plan.perturbation().smoothing() == Smoothing.POLYNOMIAL
                || plan.perturbation().smoothing() == Smoothing.C1;
    }

    @Override
    public SolvedMove solve(List<Summary> summaries, double[] thetas) {
        Summary summary = summaries.get(0);
        Marginal marginal = marginal(summary);
        Constraints constraints = new Constraints(plan.perturbation(), marginal);
        try {
            // Checked in order first, so that an error names the same θ on every run.
            Arrays.stream(thetas).forEach(constraints::targets);
        } catch (InvalidJobException e) {
            throw withRemedy(e, marginal, summary.count(), thetas);
        }
        DataType type = table.field(plan.column()).type();
        return new SolvedQuantiles(
                        new FittedColumn(plan, marginal, constraints, thetas, snap(plan, summaries)), summary, type)
                .inRange();
    }

    /** A refusal, with the entry that meets the same targets by splitting ties, if one does. */
    private InvalidJobException withRemedy(InvalidJobException refusal, Marginal marginal, long rows, double[] thetas) {
        Optional<Perturbation> split = marginal instanceof TableMarginal steps
                ? TieSplitting.of(plan.perturbation(), steps, rows, thetas)
                : Optional.empty();
        String lead = refusal.getMessage() + " This entry of perturb meets the targets: ";
        return split.map(entry -> new InvalidJobException(lead + JobLine.of(PerturbationKeys.write(entry)), refusal))
                .orElse(refusal);
    }

    /** A subgroup does not follow its column's law. */
    private Marginal marginal(Summary summary) {
        return plan.perturbation().where().isPresent() ? summary.steps() : marginal(table, plan.column(), summary);
    }
}
