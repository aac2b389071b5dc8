package io.qstress.internal.metric;

import io.qstress.api.Task;
import io.qstress.internal.model.ScoreKind;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One metric: its name, when it applies, the sums that it needs, its formula, and how to show it. {@link Metrics} lists
 * them.
 */
public final class Metric {
    public enum Unit {
        /** The unit of the score, or a count of rows. */
        NUMBER,
        /** From 0 to 1, and shown so. */
        FRACTION,
        /** From 0 to 1, and shown as a percentage. */
        RATE,
        /** The rate of the rows that get some decision. */
        SHARE
    }

    /** The values that a metric can have. */
    enum Range {
        /** Those that a score can have. */
        SCORES,
        /** From 0 to the weight of all rows. */
        ROWS,
        ZERO_TO_ONE,
        FROM_ZERO,
        MINUS_ONE_TO_ONE,
        UP_TO_ONE,
        ANY
    }

    /** The models for which a metric exists. */
    enum Scope {
        ANY,
        TWO_SIDED,
        MULTICLASS,
        GRADED,
        /** The model has no grades, and gives a class but no score. */
        BARE_CLASS,
        /** The model has no grades, and gives a score. */
        UNGRADED,
        LABELLED_REGRESSION,
        LABELLED_BINARY,
        LABELLED_PROBABILITY,
        LABELLED_CLASSIFIER;

        boolean covers(ModelTask task) {
            return switch (this) {
                case ANY -> true;

                case GRADED -> !task.grades().isEmpty();
                case BARE_CLASS -> !GRADED.covers(task) && MULTICLASS.covers(task) && task.kind() == ScoreKind.CLASS;
                case UNGRADED -> !GRADED.covers(task) && !BARE_CLASS.covers(task);
                case LABELLED_PROBABILITY -> LABELLED_BINARY.covers(task) && task.mayBeProbability();
                case TWO_SIDED -> task.twoSided();
                case MULTICLASS -> task.type() == Task.MULTICLASS;
                case LABELLED_REGRESSION -> task.labelled() && task.type() == Task.REGRESSION;
                case LABELLED_BINARY -> task.labelled() && task.type() == Task.BINARY;
                case LABELLED_CLASSIFIER -> task.labelled() && task.type() != Task.REGRESSION;
            };
        }
    }

    /** Writes a metric's value under its name, with any error and intervals. */
    interface Formula<S> {
        void write(S sums, String name, FigureWriter out);
    }

    private final String name;
    private final String title;
    private final Unit unit;
    private final Scope scope;
    private final List<Sums.Kind<?>> sums;
    private final Formula<Tally> formula;
    private final Range range;
    private final @Nullable RowParts parts;

    /** A {@link Unit#NUMBER} ranges from 0 up, and any other unit from 0 to 1, unless {@link #within} says otherwise. */
    <S extends Sums<S>> Metric(
            String name, String title, Unit unit, Scope scope, Sums.Kind<S> sums, Formula<S> formula) {
        this(
                name,
                title,
                unit,
                scope,
                List.of(sums),
                (Tally tally, String own, FigureWriter out) -> formula.write(tally.get(sums), own, out));
    }

    /** A metric that needs several kinds of sums. */
    Metric(String name, String title, Unit unit, Scope scope, List<Sums.Kind<?>> sums, Formula<Tally> formula) {
        this.name = name;
        this.title = title;
        this.unit = unit;
        this.scope = scope;
        this.sums = sums;
        this.formula = formula;
        range = unit == Unit.NUMBER ? Range.FROM_ZERO : Range.ZERO_TO_ONE;
        parts = null;
    }

    private Metric(Metric metric, Range range, @Nullable RowParts parts) {
        name = metric.name;
        title = metric.title;
        unit = metric.unit;
        scope = metric.scope;
        sums = metric.sums;
        formula = metric.formula;
        this.range = range;
        this.parts = parts;
    }

    Metric within(Range values) {
        return new Metric(this, values, parts);
    }

    Metric madeOf(RowParts rowParts) {
        return new Metric(this, range, rowParts);
    }

    Metric meanOf(RowParts.Filler filler) {
        return madeOf(new RowParts(RowParts.Total.MEAN, filler));
    }

    /** Each row's part, if the metric is a total over rows. */
    Optional<RowParts> parts() {
        return Optional.ofNullable(parts);
    }

    /** The least and the greatest value that the metric can have, over rows that weigh at most {@code weight} in all. */
    public double[] range(boolean scoresAreProbabilities, double weight) {
        return switch (range) {
            case SCORES ->
                scoresAreProbabilities
                        ? new double[] {0, 1}
                        : new double[] {Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY};
            case ROWS -> new double[] {0, weight};
            case ZERO_TO_ONE -> new double[] {0, 1};
            case FROM_ZERO -> new double[] {0, Double.POSITIVE_INFINITY};
            case MINUS_ONE_TO_ONE -> new double[] {-1, 1};
            case UP_TO_ONE -> new double[] {Double.NEGATIVE_INFINITY, 1};
            case ANY -> new double[] {Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY};
        };
    }

    public String name() {
        return name;
    }

    public String title() {
        return title;
    }

    public Unit unit() {
        return unit;
    }

    /** Whether the metric assumes that the true outcomes did not move. */
    public boolean needsTruth() {
        return scope == Scope.LABELLED_REGRESSION
                || scope == Scope.LABELLED_BINARY
                || scope == Scope.LABELLED_CLASSIFIER
                || scope == Scope.LABELLED_PROBABILITY;
    }

    /** Whether the metric adds the rows up, and so grows with their number. */
    public boolean isTotal() {
        return range == Range.ROWS || (parts != null && parts.total() == RowParts.Total.SUM);
    }

    boolean applies(ModelTask task) {
        return scope.covers(task);
    }

    /** Whether the metric is one of the user's own. */
    public boolean isOwn() {
        return sums.get(0).type().equals(OwnSums.class);
    }

    List<Sums.Kind<?>> sums() {
        return sums;
    }

    Formula<Tally> formula() {
        return formula;
    }
}
