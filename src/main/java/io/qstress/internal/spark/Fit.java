package io.qstress.internal.spark;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.udf;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.api.Sample;
import io.qstress.api.Smoothing;
import io.qstress.internal.constraint.Constraints;
import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.marginal.LawMarginal;
import io.qstress.internal.marginal.Marginal;
import io.qstress.internal.marginal.Partial;
import io.qstress.internal.marginal.Steps;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.UnknownCode;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.FittedColumn;
import io.qstress.internal.transport.Maps;
import io.qstress.internal.transport.Plan;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.jspecify.annotations.Nullable;

/**
 * The maps of a table, and what was learnt in making them.
 *
 * @param table the table
 * @param seed the run's seed
 * @param rows its row count
 * @param thetas the intensities, rising
 * @param columns the perturbed columns
 * @param summaries for each of them, the summary of its rows
 */
public record Fit(
        Table table, long seed, long rows, double[] thetas, List<FittedColumn> columns, List<Summary> summaries) {
    public static final int MOST_COLUMNS = 500;

    /** Each polynomial map holds a table of its knots' images on every executor. */
    private static final int MOST_POLYNOMIAL_MAPS = 5000;

    /** Summarizes the perturbed columns together and projects each. With no θ given, it takes the default ones. */
    public static Fit of(
            Table table,
            List<Perturbation> perturbations,
            double @Nullable [] given,
            long seed,
            Consumer<String> warn) {
        double[] possible = given != null ? given : Thetas.fullGrid();
        checkSize(perturbations, possible.length);
        List<Plan> plans = perturbations.stream()
                .map(perturbation -> plan(table, perturbation, warn))
                .toList();
        Set<String> seen = new HashSet<>();
        plans.stream().filter(plan -> !seen.add(plan.column())).forEach(plan -> {
            throw new InvalidJobException(
                    "Cannot perturb " + plan.column() + " twice: put all its rules in one entry.");
        });
        List<Summary.Needs> needs = perturbations.stream()
                .map(perturbation -> Constraints.needs(perturbation, possible))
                .toList();
        Summaries.Found found = summarize(table, plans, needs, warn);
        return of(table, plans, found, given, seed);
    }

    /** Projects columns that are already summarized. */
    public static Fit of(Table table, List<Plan> plans, Summaries.Found found, double @Nullable [] given, long seed) {
        List<Marginal> marginals = IntStream.range(0, plans.size())
                .mapToObj(c -> marginal(table, plans.get(c), found.columns().get(c)))
                .toList();
        List<Constraints> constraints = IntStream.range(0, plans.size())
                .mapToObj(c -> new Constraints(plans.get(c).perturbation(), marginals.get(c)))
                .toList();
        double[] thetas = given != null ? given : Thetas.byDefault(constraints);
        // Checked in order first, so that an error names the same column on every run.
        constraints.forEach(column -> Arrays.stream(thetas).forEach(column::targets));
        List<FittedColumn> columns = IntStream.range(0, plans.size())
                .parallel()
                .mapToObj(c -> new FittedColumn(plans.get(c), marginals.get(c), constraints.get(c), thetas))
                .toList();
        for (int c = 0; c < columns.size(); c++) {
            checkRange(table, columns.get(c), found.columns().get(c).steps());
        }
        return new Fit(table, seed, found.rows(), thetas, columns, found.columns());
    }

    /** A column's law where it is known and all rows move; else its rows. */
    public static Marginal marginal(Table table, Plan plan, Summary summary) {
        Sample sample = table.sample();
        boolean known = sample != null && plan.perturbation().where().isEmpty();
        return known
                ? new LawMarginal(
                        requireNonNull(requireNonNull(sample).columns().get(plan.column())))
                : summary.steps();
    }

    private static void checkSize(List<Perturbation> perturbations, int thetas) {
        if (perturbations.isEmpty() || perturbations.size() > MOST_COLUMNS) {
            throw new InvalidJobException("Cannot perturb " + perturbations.size() + " columns: give perturb from 1 to "
                    + MOST_COLUMNS + " of them, or ask for a scan.");
        }
        long polynomial = polynomial(perturbations.stream());
        if (polynomial * thetas > MOST_POLYNOMIAL_MAPS) {
            throw new InvalidJobException("Cannot fit polynomials to " + polynomial + " columns at " + thetas
                    + " values of theta: the product may be at most " + MOST_POLYNOMIAL_MAPS
                    + ". Use fewer of either.");
        }
    }

    private static long polynomial(Stream<Perturbation> perturbations) {
        return perturbations
                .filter(p -> p.smoothing() == Smoothing.POLYNOMIAL || p.smoothing() == Smoothing.C1)
                .count();
    }

    /** The most values of θ that one pass may take. */
    public int mostThetas() {
        return MOST_POLYNOMIAL_MAPS
                / (int) Math.max(
                        1,
                        polynomial(columns.stream().map(column -> column.plan().perturbation())));
    }

    private static Plan plan(Table table, Perturbation perturbation, Consumer<String> warn) {
        Field field = table.field(perturbation.column()).requireNumeric("perturb");
        if (field.name().equals(table.weight())) {
            throw new InvalidJobException(
                    "Cannot perturb " + field.name() + ": it is the weight. Copy it to another column first.");
        }
        perturbation.where().ifPresent(where -> table.condition(where, warn));
        if (perturbation.round() && field.decimals() == ColumnMap.NO_ROUNDING) {
            warn.accept("round has no effect on " + field.name() + ", which is not a whole-number or decimal column.");
        }
        return new Plan(
                field.name(),
                perturbation,
                table.codes(field.name()),
                perturbation.round() ? field.decimals() : ColumnMap.NO_ROUNDING);
    }

    /** Runs the summary scans, and warns of what they show. */
    public static Summaries.Found summarize(
            Table table, List<Plan> plans, List<Summary.Needs> needs, Consumer<String> warn) {
        List<Summaries.Request> requests = new ArrayList<>();
        for (int c = 0; c < plans.size(); c++) {
            requests.add(new Summaries.Request(plans.get(c).column(), Rewrite.ranked(plans.get(c)), needs.get(c)));
        }
        // Only a look at each value tells whether a wide decimal survives as a double. The first scan counts those that
        // don't.
        List<Field> wide = plans.stream()
                .map(plan -> table.field(plan.column()))
                .filter(field -> field.type() instanceof DecimalType d && d.precision() > 15)
                .toList();
        for (Field field : wide) {
            UDF1<@Nullable BigDecimal, @Nullable Double> lost =
                    value -> value == null || Numbers.fitsDouble(value) ? null : 1.0;
            requests.add(new Summaries.Request(
                    field.name(), udf(lost, DataTypes.DoubleType).apply(field.value()), new Summary.Needs()));
        }
        Summaries.Found found = Summaries.of(table, "Summarizing", requests);
        if (found.rows() == 0) {
            throw Table.empty();
        }
        for (int c = 0; c < plans.size(); c++) {
            Field field = table.field(plans.get(c).column());
            Summary summary = found.columns().get(c);
            if (!summary.isEmpty()) {
                UnknownCode.hints(field.name(), summary).forEach(warn);
                boolean huge =
                        Math.max(-summary.steps().quantile(0), summary.steps().quantile(1)) >= 0x1p53;
                if (wide.contains(field)
                        ? found.columns()
                                        .get(plans.size() + wide.indexOf(field))
                                        .count()
                                > 0
                        : huge && Sql.isWhole(field.type())) {
                    warn.accept(
                            field.name()
                                    + " holds values with more digits than a double has. They are ranked and moved as the nearest doubles.");
                }
            }
        }
        return new Summaries.Found(found.rows(), found.columns().subList(0, plans.size()));
    }

    private static void checkRange(Table table, FittedColumn column, Steps observed) {
        if (column.plan().decimals() != ColumnMap.NO_ROUNDING) {
            Mover.Range range =
                    Mover.Range.of(table.field(column.plan().column()).type());
            for (int t = 0; t < column.thetas().length; t++) {
                for (int end = 0; end <= 1; end++) {
                    double image = column.map(t).move(observed.quantile(end), end);
                    if (image != observed.quantile(end)) {
                        range.check(column.plan().column(), image);
                    }
                }
            }
        }
    }

    /** Refuses a further θ at which the rows cannot be moved. */
    public void check(double theta) {
        for (int c = 0; c < columns.size(); c++) {
            FittedColumn column = columns.get(c);
            column.projector().project(theta);
            if (column.plan().decimals() != ColumnMap.NO_ROUNDING) {
                checkRange(
                        table, column.at(new double[] {theta}), summaries.get(c).steps());
            }
        }
    }

    /** The same columns, moments and degrees at other θ. */
    public Fit at(double[] others) {
        return new Fit(
                table,
                seed,
                rows,
                others,
                columns.stream().map(column -> column.at(others)).toList(),
                summaries);
    }

    public Maps maps() {
        return new Maps(
                thetas,
                seed,
                table.id(),
                columns.stream().map(FittedColumn::sweep).toList());
    }

    /** The root of the sum of the columns' squared W2 at the t-th θ. */
    public double w2(int t) {
        return columns.stream().mapToDouble(column -> column.projected(t).w2()).reduce(0, Math::hypot);
    }

    /** Refuses a later pass over the table that saw other rows than the summary did, going by {@link #checksum}. */
    public void checkUnchanged(long seenRows, long checksum) {
        if (seenRows != rows
                || checksum != summaries.stream().mapToLong(Summary::checksum).sum()) {
            throw Summary.changed("the results");
        }
    }

    /** Each perturbed column's value as the summary took it. */
    public List<Column> ranked() {
        return columns.stream().map(column -> Rewrite.ranked(column.plan())).toList();
    }

    /** What one {@link #ranked} value, or a struct of them, adds to the table's checksum. */
    public static long checksum(@Nullable Object ranked) {
        // Double comes first: asking whether one is a Row takes the JVM longer than all the rest.
        if (ranked instanceof Double value) {
            return Double.isFinite(value) ? Partial.checksum(value) : 0;
        }
        return ranked instanceof Row row ? checksum(row, 0) : 0;
    }

    /** The same for a row. Its {@link #ranked} values start at {@code from} and end it. */
    public static long checksum(Row row, int from) {
        long sum = 0;
        for (int c = from; c < row.length(); c++) {
            sum += checksum(row.get(c));
        }
        return sum;
    }
}
