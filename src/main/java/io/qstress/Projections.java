package io.qstress;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Law;
import io.qstress.api.Perturbation;
import io.qstress.api.Projection;
import io.qstress.internal.constraint.Constraints;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.marginal.LawMarginal;
import io.qstress.internal.marginal.Marginal;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.FittedColumn;
import io.qstress.internal.transport.Plan;
import java.util.List;

/** Projects one distribution with no Spark at all. A perturbation's column name serves only in messages. */
public final class Projections {
    private Projections() {}

    /** Projects some values. Those that are not finite take no part. */
    public static Projection of(double[] values, Perturbation perturbation, double theta) {
        return project(Summary.of(perturbation.column(), values).steps(), perturbation, theta);
    }

    /** Projects a known law, from its exact quantiles and its moments by quadrature. */
    public static Projection of(Law law, Perturbation perturbation, double theta) {
        return project(new LawMarginal(law), perturbation, theta);
    }

    private static Projection project(Marginal marginal, Perturbation perturbation, double theta) {
        if (perturbation.where().isPresent()) {
            throw new InvalidJobException("Cannot pick a subgroup of " + perturbation.column()
                    + " without a table: pass only its values, and no condition.");
        }
        Rules rules = Rules.of(perturbation);
        if (rules.shock() != null || perturbation.snap()) {
            throw new InvalidJobException("Cannot " + (perturbation.snap() ? "snap " : "shock ") + perturbation.column()
                    + " without a table: use Stress, or give rules on quantiles alone.");
        } else if (rules.draws() || !rules.moments().isEmpty()) {
            throw new InvalidJobException("Cannot aim at a statistic of " + perturbation.column()
                    + " without a table: use Stress, or give rules on quantiles alone.");
        }
        int decimals = perturbation.round() ? 0 : ColumnMap.NO_ROUNDING;
        Plan plan = new Plan(perturbation.column(), perturbation, List.of(), decimals);
        return new FittedColumn(plan, marginal, new Constraints(perturbation, marginal), Thetas.of(theta), null)
                .projection(0);
    }
}
