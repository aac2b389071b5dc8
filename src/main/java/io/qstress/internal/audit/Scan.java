package io.qstress.internal.audit;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.internal.marginal.Marginal;
import io.qstress.internal.marginal.Steps;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Fit;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.Plan;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.spark.sql.types.StringType;
import org.jspecify.annotations.Nullable;

/**
 * A comparable move for each numeric input: a stretch between its ends in which the median goes to the lower quartile at
 * θ = -1 and to the upper at θ = 1.
 *
 * @param fit the columns that can be moved so
 * @param skipped the others, each with the reason
 */
record Scan(Fit fit, Map<String, String> skipped) {
    /** Digits that a number would not keep, as in the postcode 01234, make a code. */
    static boolean isQuantity(Field field) {
        return field.numeric() && !field.isCode();
    }

    /**
     * @param fields the columns to try
     * @param skipped those that are left out unseen, each with the reason
     */
    record Candidates(List<Field> fields, Map<String, String> skipped) {}

    /** The columns that are named, else the numeric ones that the model reads. */
    static Candidates candidates(List<String> named, Table table, BoundModel model) {
        List<Field> fields = new ArrayList<>(named.stream()
                .map(name -> table.field(name).requireNumeric("scan"))
                .distinct()
                .toList());
        Map<String, String> skipped = new LinkedHashMap<>();
        for (Field field : model.reads()) {
            if (fields.contains(field)) {
                continue;
            } else if (!field.numeric()) {
                skipped.put(
                        field.name(),
                        "it is "
                                + (field.type() instanceof StringType
                                        ? "text"
                                        : "of type " + field.type().simpleString()));
            } else if (!named.isEmpty()) {
                skipped.put(field.name(), "scan.columns leaves it out");
            } else if (field.name().equals(table.weight())) {
                skipped.put(field.name(), "it is the weight");
            } else if (isQuantity(field)) {
                fields.add(field);
            } else {
                skipped.put(
                        field.name(),
                        "it looks like a code, with leading zeros or more digits than a number keeps (name it in scan.columns to scan it)");
            }
        }
        if (fields.isEmpty() && !skipped.isEmpty()) {
            throw nothingLeft(skipped);
        } else if (fields.isEmpty() || fields.size() > Fit.MOST_COLUMNS) {
            throw new InvalidJobException("Cannot scan " + fields.size() + " numeric columns: list from 1 to "
                    + Fit.MOST_COLUMNS + " in scan.columns.");
        }
        return new Candidates(fields, skipped);
    }

    static Scan of(Table table, Candidates candidates, Study study, Consumer<String> warn) {
        List<Field> fields = candidates.fields();
        List<Plan> all = fields.stream()
                .map(field -> Plan.still(field.name(), table.codes(field.name())))
                .toList();
        Summaries.Found found = Fit.summarize(
                table, all, Collections.nCopies(all.size(), new Summary.Needs(0, 0.25, 0.5, 0.75, 1)), warn);
        Map<String, String> skipped = new LinkedHashMap<>(candidates.skipped());
        List<Plan> plans = new ArrayList<>();
        List<Summary> summaries = new ArrayList<>();
        for (int c = 0; c < all.size(); c++) {
            Summary summary = found.columns().get(c);
            String name = fields.get(c).name();
            String reason = summary.isEmpty() ? "it has no values" : obstacle(summary.steps());
            if (reason != null) {
                skipped.put(name, reason);
                continue;
            }
            Marginal marginal = Fit.marginal(table, all.get(c), summary);
            Perturbation stretch = Perturbation.of(name)
                    .shift(0.5, Target.to(marginal.quantile(0.25)), Target.to(marginal.quantile(0.75)))
                    .smoothing(Smoothing.STRETCH);
            // Whole numbers stay whole, since a model may take no others.
            boolean whole = Sql.isWhole(fields.get(c).type());
            plans.add(new Plan(name, stretch.round(whole), table.codes(name), whole ? 0 : ColumnMap.NO_ROUNDING));
            summaries.add(summary);
        }
        if (plans.isEmpty()) {
            throw nothingLeft(skipped);
        }
        return new Scan(
                Fit.of(table, plans, new Summaries.Found(found.rows(), summaries), study.thetas(), study.seed()),
                skipped);
    }

    private static InvalidJobException nothingLeft(Map<String, String> skipped) {
        return new InvalidJobException("Cannot scan any column: "
                + Names.list(skipped.entrySet().stream()
                        .map(entry -> entry.getKey() + " (" + entry.getValue() + ")")
                        .toList())
                + ". Design the moves yourself with perturb.");
    }

    private static @Nullable String obstacle(Steps steps) {
        double least = steps.quantile(0);
        double median = steps.quantile(0.5);
        double greatest = steps.quantile(1);
        if (least == greatest) {
            return "it is constant";
        } else if (steps.rank(Math.nextDown(greatest)) == steps.rank(least)) {
            return "it has only two values";
        } else if (median == least || median == greatest || steps.quantile(0.25) == steps.quantile(0.75)) {
            return Numbers.percent(steps.mass(median)) + " of its rows hold the one value " + Numbers.brief(median);
        }
        return null;
    }
}
