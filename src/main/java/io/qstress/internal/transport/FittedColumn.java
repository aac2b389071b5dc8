package io.qstress.internal.transport;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Piece;
import io.qstress.api.Projection;
import io.qstress.api.Results;
import io.qstress.api.Smoothing;
import io.qstress.internal.constraint.Constraints;
import io.qstress.internal.marginal.Knots;
import io.qstress.internal.marginal.Marginal;
import io.qstress.internal.projection.Curve;
import io.qstress.internal.projection.Projected;
import io.qstress.internal.projection.Projector;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** One column's projections and maps over a list of θ. */
public final class FittedColumn {

    private final Plan plan;
    private final Marginal marginal;
    private final Constraints constraints;
    private final Rounding rounding;
    private final Projector projector;
    private final double[] thetas;
    private final List<Projected> projected;
    private final List<ColumnMap> maps;

    public FittedColumn(Plan plan, Marginal marginal, Constraints constraints, double[] thetas, @Nullable Snap snap) {
        this(
                plan,
                marginal,
                constraints,
                new Rounding(plan.decimals(), snap),
                new Projector(plan.perturbation(), marginal, constraints, thetas),
                thetas);
    }

    private FittedColumn(
            Plan plan,
            Marginal marginal,
            Constraints constraints,
            Rounding rounding,
            Projector projector,
            double[] thetas) {
        this.rounding = rounding;
        this.plan = plan;
        this.marginal = marginal;
        this.constraints = constraints;
        this.projector = projector;
        this.thetas = thetas;

        double[] corners = Arrays.stream(thetas)
                .flatMap(theta -> Arrays.stream(constraints.targets(theta)))
                .distinct()
                .toArray();
        projected =
                Arrays.stream(thetas).parallel().mapToObj(projector::project).toList();
        Knots knots = switch (plan.perturbation().smoothing()) {
            case NONE -> marginal.corners(constraints.levels(), corners);
            case STRETCH -> points(constraints);
            case POLYNOMIAL, C1 -> marginal.knots(constraints.levels());
        };
        maps = Lists.map(
                projected,
                one -> new ColumnMap(knots, one.curve(), plan.perturbation().ties(), rounding));
    }

    /** A stretch needs no ranks, only its own points. */
    private static Knots points(Constraints constraints) {
        return Knots.unranked(Arrays.stream(constraints.observed()).distinct().toArray());
    }

    /** The same column, with the same moments and degree, at other θ. */
    public FittedColumn at(double[] others) {
        return new FittedColumn(plan, marginal, constraints, rounding, projector, others);
    }

    public Plan plan() {
        return plan;
    }

    public Marginal marginal() {
        return marginal;
    }

    public Constraints constraints() {
        return constraints;
    }

    public Projector projector() {
        return projector;
    }

    public double[] thetas() {
        return thetas;
    }

    public Projected projected(int t) {
        return projected.get(t);
    }

    public ColumnMap map(int t) {
        return maps.get(t);
    }

    public List<ColumnMap> maps() {
        return maps;
    }

    public Projection projection(int t) {
        return new Projection() {
            @Override
            public List<Double> levels() {
                return Numbers.list(constraints.levels());
            }

            @Override
            public List<Double> targets() {
                return Numbers.list(projected(t).curve().targets);
            }

            @Override
            public double w2() {
                return projected(t).w2();
            }

            @Override
            public double w2LowerBound() {
                return projected(t).w2LowerBound();
            }

            @Override
            public double quantile(double level) {
                if (!(level >= 0 && level <= 1)) {
                    throw new InvalidJobException("Cannot use level " + level + ": a level lies in [0, 1].");
                }
                return projected(t).curve().at(level + 0.0, marginal.quantile(level));
            }

            @Override
            public List<Piece> pieces() {
                return projector.pieces(projected(t).curve());
            }

            @Override
            public double move(double value) {
                return map(t).move(value);
            }
        };
    }

    public Results.Moved moved(int t, MovedStatistics delivery) {
        Curve curve = projected(t).curve();
        IntFunction<Results.Constraint> atLevel = k -> new ResultRecords.Constraint(
                curve.levels[k], curve.observed[k], curve.targets[k], delivery.achieved()[k], delivery.mass()[k]);
        List<Results.Constraint> met = Lists.indexed(curve.levels.length, atLevel);
        Projection projection = projection(t);
        List<Double> points =
                ResultRecords.Moved.levels().mapToObj(projection::quantile).toList();
        double w2 = projection.w2();
        double bound = projection.w2LowerBound();
        return new ResultRecords.Moved(
                plan.column(),
                curve.degree(),
                w2,
                bound,
                delivery.rmsMove(),
                curve.smoothing == Smoothing.NONE ? delivery.movedShare() : Double.NaN,
                delivery.mean(),
                met,
                points,
                List.of());
    }
}
