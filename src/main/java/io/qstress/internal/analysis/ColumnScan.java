package io.qstress.internal.analysis;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.api.Smoothing;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.marginal.Marginal;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.move.Categories;
import io.qstress.internal.move.ColumnSummaries;
import io.qstress.internal.move.Move;
import io.qstress.internal.move.quantile.QuantileMove;
import io.qstress.internal.spark.DistinctTexts;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.stress.MoveBinder;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.Plan;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.spark.sql.types.StringType;
import org.jspecify.annotations.Nullable;

/**
 * A comparable move for each numeric input, made alone: a stretch between its ends in which the median goes to the lower
 * quartile at θ = -1 and to the upper at θ = 1, or past a tie that holds both. That takes a quarter of the rows across
 * the median. So where a column is taken for categories, its most common one loses or gains a quarter of the rows.
 *
 * @param fields the columns to try
 * @param encoded the columns that a model takes for categories, as the scan then does too
 * @param unseen the model's inputs that are left out without a look at their values, each with the reason
 * @param thetas the intensities, or null for the default ones
 * @param all whether a column that cannot be stretched is taken for categories
 */
public record ColumnScan(
        Table table,
        List<Field> fields,
        List<Field> encoded,
        Map<String, String> unseen,
        double @Nullable [] thetas,
        boolean all) {
    /**
     * @param moves the scan's moves, as one stress
     * @param leftOut the model's inputs that could not be moved, each with the reason
     * @param falling the quantities that fall as θ rises, since their most common value lies below their mean
     * @param categories for each column of categories, the one whose share rises with θ
     */
    public record Outcome(
            SolvedStresses moves, Map<String, String> leftOut, Set<String> falling, Map<String, String> categories) {}

    private static final double QUARTER = 0.25;

    /** The columns that a scan may move, before it is known which the model reads. */
    public static List<Field> possible(Table table, List<String> named, boolean all) {
        Predicate<Field> scanned = field -> isQuantity(field) || (all && !field.numeric() && Categories.suits(field));
        return named.isEmpty() ? Lists.filter(table.fields(), scanned) : Lists.map(named, table::field);
    }

    /** Digits that a number would not keep, as in the postcode 01234, make a code. */
    private static boolean isQuantity(Field field) {
        return field.numeric() && !field.isCode();
    }

    /** The columns that are named, else the numeric ones among the model's inputs. */
    public static ColumnScan of(
            Table table,
            List<String> named,
            boolean all,
            List<Field> inputs,
            List<Field> encoded,
            double @Nullable [] thetas) {
        Set<Field> fields = new LinkedHashSet<>(Lists.map(
                named, name -> all ? table.field(name) : table.field(name).requireNumeric("scan")));
        Map<String, String> unseen = new LinkedHashMap<>();
        for (Field field : Lists.filter(inputs, input -> !fields.contains(input))) {
            if (!field.numeric() && !(all && Categories.suits(field))) {
                String type = field.type().simpleString();
                unseen.put(field.name(), field.type() instanceof StringType ? "it is text" : "it is of type " + type);
            } else if (!named.isEmpty()) {
                unseen.put(field.name(), "scan.columns leaves it out");
            } else if (field.name().equals(table.weight())) {
                unseen.put(field.name(), "it is the weight");
            } else if (!field.isCode()) {
                fields.add(field);
            } else {
                unseen.put(
                        field.name(),
                        "it looks like a code, with leading zeros or more digits than a number keeps (name it in scan.columns to scan it)");
            }
        }
        if (fields.isEmpty() && !unseen.isEmpty()) {
            throw nothingLeft(unseen);
        } else if (fields.isEmpty() || fields.size() > SolvedStresses.MOST_COLUMNS) {
            throw new InvalidJobException("Cannot scan " + fields.size() + " numeric columns: list from 1 to "
                    + SolvedStresses.MOST_COLUMNS + " in scan.columns.");
        }
        return new ColumnScan(table, List.copyOf(fields), encoded, unseen, thetas, all);
    }

    public int mostVariants() {
        return fields.size() * Objects.requireNonNullElseGet(thetas, Thetas::fullGrid).length;
    }

    /** Summarizes the columns, and solves their moves. */
    public Outcome fit(long seed, Consumer<String> warn) {
        List<Field> numeric = Lists.filter(fields, Field::numeric);
        Map<Field, Summary> summaries = new HashMap<>();
        long rows = summarize(
                numeric, field -> QuantileMove.quantiles(table, field, 0, 0.25, 0.5, 0.75, 1), summaries, warn);
        Map<String, String> leftOut = new LinkedHashMap<>(unseen);
        Map<Field, Move> moves = new HashMap<>();
        for (Field field : numeric) {
            Summary summary = requireNonNull(summaries.get(field));
            String reason = summary.isEmpty()
                    ? "it has no values"
                    : encoded.contains(field) ? "the model takes it as a category" : obstacle(summary.steps());
            if (reason != null) {
                leftOut.put(field.name(), reason);
            } else {
                moves.put(field, stretch(field, summary));
            }
        }
        List<Field> rest = Lists.filter(fields, field -> (all || encoded.contains(field)) && !moves.containsKey(field));
        Categories categories = Categories.find(table, rest);
        for (Field field : rest) {
            int count = categories.count(field);
            if (count > DistinctTexts.MOST) {
                String many = "it has more than " + Numbers.count(DistinctTexts.MOST) + " values";
                leftOut.merge(field.name(), many, (first, second) -> first + ", and " + second);
            } else if (count < 2) {
                leftOut.put(field.name(), count == 0 ? "it has no values" : "it is constant");
            } else {
                leftOut.remove(field.name());
            }
        }
        List<Field> drawn = Lists.filter(rest, field -> !leftOut.containsKey(field.name()));
        rows = Math.max(rows, summarize(drawn, field -> categories.request(table, field), summaries, unused -> {}));
        Set<String> falling = new HashSet<>();
        Map<String, String> gaining = new HashMap<>();
        for (Field field : drawn) {
            Map<String, Double> shares = categories.shares(field, requireNonNull(summaries.get(field)));
            Map.Entry<String, Double> most = Collections.max(shares.entrySet(), Map.Entry.comparingByValue());
            if (most.getValue() == 1) {
                leftOut.put(field.name(), "it is constant");
            } else {
                if (!isQuantity(field) || encoded.contains(field)) {
                    gaining.put(field.name(), most.getKey());
                } else if (shares.entrySet().stream()
                                .mapToDouble(own -> own.getValue()
                                        * (Double.parseDouble(own.getKey()) - Double.parseDouble(most.getKey())))
                                .sum()
                        > 0) {
                    falling.add(field.name());
                }
                Target less = Target.to(Math.max(0, most.getValue() - QUARTER));
                Target more = Target.to(Math.min(1, most.getValue() + QUARTER));
                Perturbation shift = Perturbation.of(field.name()).shift(Statistic.share(most.getKey()), less, more);
                moves.put(
                        field,
                        new MoveBinder(table, categories, warn).moving(shift).get(0));
            }
        }
        List<Field> scanned = Lists.filter(fields, moves::containsKey);
        if (moves.isEmpty()) {
            throw nothingLeft(leftOut);
        }
        BoundStress stress = new BoundStress(null, Lists.map(scanned, moves::get), thetas);
        Summaries.Found found = new Summaries.Found(rows, Lists.map(scanned, summaries::get));
        return new Outcome(SolvedStresses.solve(table, List.of(stress), found, seed), leftOut, falling, gaining);
    }

    /** Notes some columns' summaries, and returns the table's rows, or 0 where there is no column. */
    private long summarize(
            List<Field> some,
            Function<Field, Summaries.Request> request,
            Map<Field, Summary> into,
            Consumer<String> warn) {
        if (some.isEmpty()) {
            return 0;
        }
        Summaries.Found found = ColumnSummaries.of(table, Lists.map(some, request), warn);
        IntStream.range(0, some.size())
                .forEach(c -> into.put(some.get(c), found.columns().get(c)));
        return found.rows();
    }

    private Move stretch(Field field, Summary summary) {
        String name = field.name();
        Marginal marginal = QuantileMove.marginal(table, name, summary);
        // Whole numbers stay whole, since a model may take no others.
        boolean whole = Sql.isWhole(field.type());
        Perturbation stretch = Perturbation.of(name)
                .shift(0.5, Target.to(beyondMedian(marginal, QUARTER)), Target.to(beyondMedian(marginal, 1 - QUARTER)))
                .smoothing(Smoothing.STRETCH)
                .round(whole);
        return new QuantileMove(table, new Plan(name, stretch, table.codes(name), whole ? 0 : ColumnMap.NO_ROUNDING));
    }

    /** A quartile or, where that is the median too, the middle one of the values on that side of the median. */
    private static double beyondMedian(Marginal marginal, double quartile) {
        double median = marginal.quantile(0.5);
        if (marginal.quantile(quartile) != median || !(marginal instanceof TableMarginal steps)) {
            return marginal.quantile(quartile);
        }
        return quartile < 0.5
                ? Math.min(steps.knownBelow(median), steps.bracket(steps.rank(Math.nextDown(median)) / 2)[0])
                : Math.max(steps.knownFrom(Math.nextUp(median)), steps.bracket((1 + steps.rank(median)) / 2)[1]);
    }

    private static InvalidJobException nothingLeft(Map<String, String> leftOut) {
        return new InvalidJobException("Cannot scan any column: "
                + Names.reasons(leftOut, "the model reads none")
                + ". Set scan.all = true, or design the moves yourself with perturb.");
    }

    /** Why a column cannot be stretched, or null where it can. */
    private static @Nullable String obstacle(TableMarginal column) {
        double least = column.quantile(0);
        double median = column.quantile(0.5);
        double greatest = column.quantile(1);
        if (least == greatest) {
            return "it is constant";
        } else if (column.rank(Math.nextDown(greatest)) == column.rank(least)) {
            return "it has only two values";
        } else if (median == least || median == greatest) {
            return Numbers.percent(column.mass(median)) + " of its rows hold the one value " + Numbers.brief(median);
        }
        return null;
    }
}
