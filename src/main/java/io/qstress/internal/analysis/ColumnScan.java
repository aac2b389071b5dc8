package io.qstress.internal.analysis;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.marginal.Marginal;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.move.ColumnSummaries;
import io.qstress.internal.move.Fit;
import io.qstress.internal.move.Move;
import io.qstress.internal.move.QuantileMove;
import io.qstress.internal.move.StressMoves;
import io.qstress.internal.move.Variant;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.Plan;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.spark.sql.types.StringType;
import org.jspecify.annotations.Nullable;

/**
 * A comparable move for each numeric input, made alone: a stretch between its ends in which the median goes to the lower
 * quartile at θ = -1 and to the upper at θ = 1.
 *
 * @param fields the columns to try
 * @param unseen the model's inputs that are left out without a look at their values, each with the reason
 * @param thetas the intensities, or null for the default ones
 */
public record ColumnScan(Table table, List<Field> fields, Map<String, String> unseen, double @Nullable [] thetas)
        implements Design {
    /** The columns that a scan may move, before it is known which the model reads. */
    public static List<Field> possible(Table table, List<String> named) {
        return named.isEmpty()
                ? table.fields().stream().filter(ColumnScan::isQuantity).toList()
                : named.stream().map(table::field).toList();
    }

    /** Digits that a number would not keep, as in the postcode 01234, make a code. */
    private static boolean isQuantity(Field field) {
        return field.numeric() && !field.isCode();
    }

    /** The columns that are named, else the numeric ones among the model's inputs. */
    public static ColumnScan of(Table table, List<String> named, List<Field> inputs, double @Nullable [] thetas) {
        Set<Field> fields = new LinkedHashSet<>(named.stream()
                .map(name -> table.field(name).requireNumeric("scan"))
                .toList());
        Map<String, String> unseen = new LinkedHashMap<>();
        for (Field field :
                inputs.stream().filter(input -> !fields.contains(input)).toList()) {
            if (!field.numeric()) {
                unseen.put(
                        field.name(),
                        "it is "
                                + (field.type() instanceof StringType
                                        ? "text"
                                        : "of type " + field.type().simpleString()));
            } else if (!named.isEmpty()) {
                unseen.put(field.name(), "scan.columns leaves it out");
            } else if (field.name().equals(table.weight())) {
                unseen.put(field.name(), "it is the weight");
            } else if (isQuantity(field)) {
                fields.add(field);
            } else {
                unseen.put(
                        field.name(),
                        "it looks like a code, with leading zeros or more digits than a number keeps (name it in scan.columns to scan it)");
            }
        }
        if (fields.isEmpty() && !unseen.isEmpty()) {
            throw nothingLeft(unseen);
        } else if (fields.isEmpty() || fields.size() > Fit.MOST_COLUMNS) {
            throw new InvalidJobException("Cannot scan " + fields.size() + " numeric columns: list from 1 to "
                    + Fit.MOST_COLUMNS + " in scan.columns.");
        }
        return new ColumnScan(table, List.copyOf(fields), unseen, thetas);
    }

    @Override
    public int mostVariants() {
        return fields.size() * Objects.requireNonNullElseGet(thetas, Thetas::fullGrid).length;
    }

    @Override
    public Outcome fit(long seed, Consumer<String> warn) {
        Summaries.Found found = ColumnSummaries.of(
                table,
                fields.stream()
                        .map(field -> QuantileMove.quantiles(table, field, 0, 0.25, 0.5, 0.75, 1))
                        .toList(),
                warn);
        Map<String, String> leftOut = new LinkedHashMap<>(unseen);
        List<Move> moves = new ArrayList<>();
        List<Summary> summaries = new ArrayList<>();
        for (int c = 0; c < fields.size(); c++) {
            Summary summary = found.columns().get(c);
            String reason = summary.isEmpty() ? "it has no values" : obstacle(summary.steps());
            if (reason != null) {
                leftOut.put(fields.get(c).name(), reason);
            } else {
                moves.add(stretch(fields.get(c), summary));
                summaries.add(summary);
            }
        }
        if (moves.isEmpty()) {
            throw nothingLeft(leftOut);
        }
        return new Outcome(
                Fit.solve(
                        table,
                        List.of(new StressMoves(null, moves, thetas)),
                        new Summaries.Found(found.rows(), summaries),
                        seed,
                        Variant::oneByOne),
                leftOut);
    }

    private Move stretch(Field field, Summary summary) {
        String name = field.name();
        Marginal marginal = QuantileMove.marginal(table, name, summary);
        // Whole numbers stay whole, since a model may take no others.
        boolean whole = Sql.isWhole(field.type());
        Perturbation stretch = Perturbation.of(name)
                .shift(0.5, Target.to(marginal.quantile(0.25)), Target.to(marginal.quantile(0.75)))
                .smoothing(Smoothing.STRETCH)
                .round(whole);
        return new QuantileMove(table, new Plan(name, stretch, table.codes(name), whole ? 0 : ColumnMap.NO_ROUNDING));
    }

    private static InvalidJobException nothingLeft(Map<String, String> leftOut) {
        return new InvalidJobException("Cannot scan any column: "
                + Names.list(leftOut.entrySet().stream()
                        .map(entry -> entry.getKey() + " (" + entry.getValue() + ")")
                        .toList())
                + ". Design the moves yourself with perturb.");
    }

    private static @Nullable String obstacle(TableMarginal column) {
        double least = column.quantile(0);
        double median = column.quantile(0.5);
        double greatest = column.quantile(1);
        if (least == greatest) {
            return "it is constant";
        } else if (column.rank(Math.nextDown(greatest)) == column.rank(least)) {
            return "it has only two values";
        } else if (median == least || median == greatest || column.quantile(0.25) == column.quantile(0.75)) {
            return Numbers.percent(column.mass(median)) + " of its rows hold the one value " + Numbers.brief(median);
        }
        return null;
    }
}
