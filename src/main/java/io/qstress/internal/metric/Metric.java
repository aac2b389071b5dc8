package io.qstress.internal.metric;

import io.qstress.api.Task;
import io.qstress.internal.model.ScoreKind;

/**
 * One metric: its name, when it applies, the sums that it needs, its formula, and how to show it. {@link Metrics} lists
 * them.
 */
public final class Metric {
    public enum Unit {
        /** That of the score, or a count of rows. */
        NUMBER,
        /** From 0 to 1, and shown so. */
        FRACTION,
        /** From 0 to 1, and shown as a percentage. */
        RATE,
        /** The rate of the rows that get some decision. */
        SHARE
    }

    /** The models for which a metric exists. */
    enum Scope {
        ANY,
        TWO_SIDED,
        MULTICLASS,
        GRADED,
        /** It has no grades, and gives a class alone. */
        BARE_CLASS,
        /** It has no grades, and a score. */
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
        void write(String name, S sums, Figures figures);
    }

    private final String name;
    private final String title;
    private final Unit unit;
    private final Scope scope;
    private final Sums.Kind<?> sums;
    private final Formula<Tally> formula;

    <S extends Sums<S>> Metric(
            String name, String title, Unit unit, Scope scope, Sums.Kind<S> sums, Formula<S> formula) {
        this.name = name;
        this.title = title;
        this.unit = unit;
        this.scope = scope;
        this.sums = sums;
        this.formula = (own, tally, figures) -> formula.write(own, tally.get(sums), figures);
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

    /** Whether it assumes that the true outcomes did not move. */
    public boolean needsTruth() {
        return scope == Scope.LABELLED_REGRESSION
                || scope == Scope.LABELLED_BINARY
                || scope == Scope.LABELLED_CLASSIFIER
                || scope == Scope.LABELLED_PROBABILITY;
    }

    boolean applies(ModelTask task) {
        return scope.covers(task);
    }

    Sums.Kind<?> sums() {
        return sums;
    }

    Formula<Tally> formula() {
        return formula;
    }
}
