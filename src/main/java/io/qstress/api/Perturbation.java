package io.qstress.api;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How one column's distribution should move.
 *
 * <pre>{@code
 * Perturbation.of("value").times(0.8)
 * Perturbation.of("income").keep(0.5).shift(0.8, Target.times(0.9), Target.times(1.1)).smoothing(Smoothing.STRETCH)
 * }</pre>
 *
 * <p>A plain shock ({@link #times(double) times}, {@link #by(double) by} or {@link #noise noise}) takes no other rule but one on the
 * missing rate. Other rules combine freely. A level lies in [0, 1], and one with two rules is refused when the perturbation is used. A
 * column has at most 200 rules. Every smoothing but {@link Smoothing#NONE} keeps levels 0 and 1 unless a rule names
 * them.
 */
public final class Perturbation {
    private static final int MOST_RULES = 200;

    private final String column;
    private List<Rule> rules = List.of();
    private @Nullable Smoothing smoothing;
    private @Nullable OptionalInt degree;
    private Ties ties = Ties.TOGETHER;
    private boolean round;
    private boolean snap;
    private List<Double> within = List.of();
    private OptionalDouble share = OptionalDouble.empty();
    private @Nullable String where;

    private Perturbation(String column) {
        this.column = column;
    }

    /** Starts a perturbation of a column. The name is taken literally; its case matters only if it must. */
    public static Perturbation of(String column) {
        return new Perturbation(Require.text("column name", column));
    }

    /** Multiplies every value by a factor of 0 or more at θ = 1, and takes it part of the way at a smaller θ. Nothing moves below θ = 0. */
    public Perturbation times(double factor) {
        return times(1, factor);
    }

    /** The same, with a factor for each end of θ. */
    public Perturbation times(double atMinusOne, double atOne) {
        Require.that(
                !(atMinusOne < 0 || atOne < 0),
                "Cannot multiply %s by a negative number: give a factor of 0 or more. A fall of 20%% is times = 0.8.",
                column);
        return shock(Rule.Shock.Kind.TIMES, atMinusOne, atOne);
    }

    /** Adds an amount to every value at θ = 1, and a part of that amount at a smaller θ. Nothing moves below θ = 0. */
    public Perturbation by(double amount) {
        return by(0, amount);
    }

    /** The same, with an amount for each end of θ. */
    public Perturbation by(double atMinusOne, double atOne) {
        return shock(Rule.Shock.Kind.BY, atMinusOne, atOne);
    }

    /** Adds normal noise to every value, of θ times this many of the column's standard deviations. With a subgroup, that is the subgroup's. A row's seeded hash gives its draw. */
    public Perturbation noise(double sds) {
        return shock(Rule.Shock.Kind.NOISE, Require.positive("the noise of " + column, sds), sds);
    }

    private Perturbation shock(Rule.Shock.Kind kind, double atMinusOne, double atOne) {
        Require.that(
                rules.stream().noneMatch(Rule.Shock.class::isInstance),
                "Cannot shock %s twice: give one of times, by and noise.",
                column);
        return add(new Rule.Shock(kind, Require.finite("a shock", atMinusOne), Require.finite("a shock", atOne)));
    }

    /** Holds the values that a shock moves between two ends. An infinite end is open. */
    public Perturbation within(double low, double high) {
        Require.that(low < high, "Cannot keep %s within [%s, %s]: give the lower end first.", column, low, high);
        return with(copy -> copy.within = List.of(low + 0.0, high + 0.0));
    }

    /** The two ends between which a shock holds the values, or an empty list. */
    public List<Double> within() {
        return within;
    }

    /** Gives the whole shock to this share of the rows at θ = 1, and to fewer rows at a smaller θ. A row's seeded hash picks it. */
    public Perturbation share(double ofRows) {
        Require.that(
                ofRows > 0 && ofRows <= 1,
                "Cannot shock a share of %s of the rows: give a number above 0, and at most 1. A tenth is 0.1.",
                ofRows);
        return with(copy -> copy.share = OptionalDouble.of(ofRows));
    }

    /** The share of the rows that a shock takes, or empty where it takes them all. */
    public OptionalDouble share() {
        return share;
    }

    /** Holds the quantiles at these levels where they are. */
    public Perturbation keep(double... levels) {
        Perturbation result = this;
        for (double level : levels) {
            result = result.add(new Rule.Keep(Require.level(level)));
        }
        return result;
    }

    /** Sends a quantile to the same target at every θ. */
    public Perturbation set(double level, Target target) {
        return add(new Rule.SetTo(Require.level(level), target));
    }

    /**
     * Moves a quantile with θ. The two targets are of one kind, and the observed quantile must lie between them, in
     * either order.
     */
    public Perturbation shift(double level, Target atMinusOne, Target atOne) {
        Require.that(
                atMinusOne.kind() == atOne.kind(),
                "Cannot shift level %s of %s: its two targets differ in kind. Use to, by or times for both.",
                level,
                column);
        return add(new Rule.Shift(Require.level(level), atMinusOne, atOne));
    }

    /** Moves a quantile to {@code value} at θ = 1, typically another table's quantile; θ = -1 mirrors the move. */
    public Perturbation toward(double level, double value) {
        return add(new Rule.Toward(Require.level(level), Require.finite("a target", value)));
    }

    /** Sends a statistic to the same target at every θ. */
    public Perturbation set(Statistic statistic, Target target) {
        return add(new Rule.SetStatistic(statistic, target));
    }

    /** Moves a statistic with θ, as {@link #shift(double, Target, Target)} does a quantile. */
    public Perturbation shift(Statistic statistic, Target atMinusOne, Target atOne) {
        Require.that(
                atMinusOne.kind() == atOne.kind(),
                "Cannot shift a statistic of %s: its two targets differ in kind. Use to, by or times for both.",
                column);
        return add(new Rule.ShiftStatistic(statistic, atMinusOne, atOne));
    }

    /** Moves a category's share to {@code share} at θ = 1, typically another table's; θ = -1 mirrors the move. */
    public Perturbation toward(String category, double share) {
        Require.that(share >= 0 && share <= 1, "Cannot use %s as a share: it lies in [0, 1].", share);
        return add(new Rule.TowardShare(category, share + 0.0));
    }

    /** Widens the observed range by {@code factor}, above 1, at θ = 1, and narrows it by as much at θ = -1. */
    public Perturbation dilate(double factor) {
        return dilate(factor, List.of());
    }

    /** As {@link #dilate(double)}, for the range from {@code low} to {@code high}. */
    public Perturbation dilate(double factor, double low, double high) {
        Require.that(
                Require.finite("a domain's end", low) < Require.finite("a domain's end", high),
                "Cannot dilate the domain [%s, %s] of %s: give the lower end first.",
                low,
                high,
                column);
        return dilate(factor, List.of(low, high));
    }

    private Perturbation dilate(double factor, List<Double> domain) {
        Require.that(
                Require.finite("a factor", factor) > 1,
                "Cannot dilate %s by %s: give a factor above 1. A negative theta narrows the domain.",
                column,
                factor);
        Require.that(
                rules.stream().noneMatch(Rule.Dilate.class::isInstance),
                "Cannot dilate %s twice: give one factor.",
                column);
        return add(new Rule.Dilate(factor, domain));
    }

    /** Chooses the shape between the levels. The default is {@link Smoothing#NONE}, unless a degree is given. */
    public Perturbation smoothing(Smoothing kind) {
        return with(copy -> copy.smoothing = kind);
    }

    /** The shape between the levels. */
    public Smoothing smoothing() {
        return smoothing != null ? smoothing : degree != null ? Smoothing.POLYNOMIAL : Smoothing.NONE;
    }

    /** Sets the polynomials' degree, from 1 to 50; the default is 9. It implies {@link Smoothing#POLYNOMIAL}. */
    public Perturbation degree(int value) {
        Require.between("the degree of " + column, value, 1, 50);
        return with(copy -> copy.degree = OptionalInt.of(value));
    }

    /** The degree that any polynomials have, or empty where it is left to {@link #autoDegree()}. */
    public OptionalInt degree() {
        return degree != null ? degree : OptionalInt.of(9);
    }

    /**
     * Takes the lowest degree whose W2 is within 5% of degree 50's, at both the least and the greatest θ. It implies
     * {@link Smoothing#POLYNOMIAL}.
     */
    public Perturbation autoDegree() {
        return with(copy -> copy.degree = OptionalInt.empty());
    }

    /** Chooses how tied values are ranked. The default is {@link Ties#TOGETHER}. A stretch needs no ranks. */
    public Perturbation ties(Ties rule) {
        return with(copy -> copy.ties = rule);
    }

    /** How tied values are ranked. */
    public Ties ties() {
        return ties;
    }

    /** With true, a whole-number or decimal column is rounded, half to even, and keeps its type. Else it becomes double. */
    public Perturbation round(boolean keepType) {
        return with(copy -> copy.round = keepType);
    }

    /** Whether moved values are rounded to the column's type. */
    public boolean round() {
        return round;
    }

    /** With true, each moved value goes to the nearest value that the column has, and a whole-number or decimal column keeps its type. */
    public Perturbation snap(boolean toObserved) {
        return with(copy -> copy.snap = toObserved);
    }

    /** Whether moved values go to the nearest value that the column has. */
    public boolean snap() {
        return snap;
    }

    /**
     * Ranks and moves only the rows for which this Spark SQL condition, and any earlier one, is true before any column
     * has moved.
     */
    public Perturbation where(String condition) {
        Require.text("condition", condition);
        // The line breaks end any comment.
        return with(copy -> copy.where = where == null ? condition : "(" + where + "\n) AND (" + condition + "\n)");
    }

    /** The condition that picks the rows to move, or empty for all rows. */
    public Optional<String> where() {
        return Optional.ofNullable(where);
    }

    /** The column's name, as it was given. */
    public String column() {
        return column;
    }

    /** The rules. Their order has no meaning, and saving does not keep it. */
    public List<Rule> rules() {
        return rules;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Perturbation that && parts().equals(that.parts());
    }

    @Override
    public int hashCode() {
        return parts().hashCode();
    }

    private List<Object> parts() {
        return List.of(column, Set.copyOf(rules), smoothing(), degree(), ties, round, snap, within, share, where());
    }

    private Perturbation add(Rule rule) {
        Require.that(
                rules.size() < MOST_RULES,
                "Cannot add a rule to %s: a column has at most %d. Use fewer levels or categories.",
                column,
                MOST_RULES);
        return with(copy ->
                copy.rules = Stream.concat(rules.stream(), Stream.of(rule)).toList());
    }

    private Perturbation with(Consumer<Perturbation> change) {
        Perturbation copy = new Perturbation(column);
        copy.rules = rules;
        copy.smoothing = smoothing;
        copy.degree = degree;
        copy.ties = ties;
        copy.round = round;
        copy.snap = snap;
        copy.within = within;
        copy.share = share;
        copy.where = where;
        change.accept(copy);
        Require.that(
                copy.degree == null || (copy.smoothing != Smoothing.NONE && copy.smoothing != Smoothing.STRETCH),
                "Cannot give %s a degree: smoothing %s has no polynomial. Remove one of the two.",
                column,
                copy.smoothing().name().toLowerCase(Locale.ROOT));
        return copy;
    }
}
