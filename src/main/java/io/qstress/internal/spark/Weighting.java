package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.api.WeightIs;
import io.qstress.internal.text.Numbers;
import java.util.regex.Pattern;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * A table's weights.
 *
 * @param column the column that holds them
 * @param amounts whether they are money or the like, rather than counts of rows
 * @param total their sum; NaN in a later table, where nothing needs it
 * @param doubt a warning for whoever counts rows by them, where they look like amounts and were not declared
 */
public record Weighting(
        String column,
        boolean amounts,
        double total,
        @Nullable String doubt) {
    /** Sums of products with larger or smaller totals could overflow or vanish. */
    private static final double LARGEST_TOTAL = 1e250;

    /** Whole weights of a larger mean are more often money than counts. */
    private static final double LARGE_MEAN = 100;

    private static final Pattern MONEY = Pattern.compile(
            "(?i)amount|amt|balance|exposure|premium|principal|notional|price|value|revenue|(?<![a-z])ead(?![a-z])");

    /** Looks at every weight, and refuses one that is missing, negative or infinite. */
    public static Weighting of(Table table, Field field, @Nullable WeightIs declared) {
        String name = field.requireNumeric("weigh rows by").name();
        Column weight = field.value().cast(DataTypes.DoubleType);
        Column known = Sql.masked(weight, table.codes(name));
        Column valid = coalesce(known.geq(0).and(known.lt(Double.POSITIVE_INFINITY)), lit(false));
        Dataset<Row> totals = table.rows()
                .agg(
                        functions.count(when(functions.not(valid), 1)),
                        functions.min(when(functions.not(valid), weight)),
                        functions.count(when(weight.gt(0), 1)),
                        coalesce(functions.sum(weight), lit(0.0)),
                        functions.count(when(weight.notEqual(functions.rint(weight)), 1)));
        Row found = Stages.run(table.spark(), "Checking the weights", totals::head);
        if (found.getLong(0) > 0) {
            throw new InvalidJobException(
                    "Cannot weigh rows by " + name + ": it holds "
                            + (found.isNullAt(1) ? "a missing value" : Numbers.exact(found.getDouble(1)))
                            + ", and a weight must be a number that is not negative. Correct it, or leave such rows out with input.where.");
        }
        double total = found.getDouble(3);
        if (total > LARGEST_TOTAL || (total > 0 && total < 1 / LARGEST_TOTAL)) {
            throw new InvalidJobException(
                    "Cannot weigh rows by " + name + ": it adds up to " + Numbers.brief(total)
                            + ", which leaves a double no room. Give it a unit in which the total lies between 1e-250 and 1e250.");
        }
        String doubt = declared == null ? doubt(name, found.getLong(2), total, found.getLong(4) > 0) : null;
        return new Weighting(name, declared == WeightIs.AMOUNT, total, doubt);
    }

    /** Weights whose mean is near 1 count about as many rows either way. */
    private static @Nullable String doubt(String name, long rows, double total, boolean fractions) {
        double mean = total / (double) rows;
        if (!(mean > 2 || mean < 0.5)
                || !(fractions || mean >= LARGE_MEAN || MONEY.matcher(name).find())) {
            return null;
        }
        return "The weights in " + name
                + " look like amounts, yet each is taken for a count of rows: intervals and minRows count "
                + Numbers.brief(total) + " rows where the table has " + Numbers.count(rows)
                + ". Set input.weightIs = amount if they are money, exposure or survey weights, or input.weightIs = count if they do count rows.";
    }
}
