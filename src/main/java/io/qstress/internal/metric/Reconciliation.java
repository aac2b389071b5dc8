package io.qstress.internal.metric;

import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.scoring.ScoredRow;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.jspecify.annotations.Nullable;

/** How the baseline's scores differ from stored ones. The tasks' findings merge in any order. */
public final class Reconciliation implements Serializable {
    private static final long serialVersionUID = 1L;

    private final double within;
    private long rows;
    private long skipped;
    private long differing;
    private double largest;
    private String worst = "";

    public Reconciliation(double within) {
        this.within = within;
    }

    /** The stored score as a double, or the stored class as text. Null where nothing is to be reconciled. */
    public static Column stored(BoundModel model, Table table) {
        if (model.reconcile() == null) {
            return lit(null).cast(DataTypes.DoubleType);
        }
        Field field = table.field(model.reconcile().column());
        return model.task() == Task.MULTICLASS && field.type() instanceof StringType
                ? field.value()
                : Sql.masked(
                        field.requireNumeric("reconcile the scores with")
                                .value()
                                .cast(DataTypes.DoubleType),
                        table.codes(field.name()));
    }

    public void add(Row scored, int model, @Nullable Object stored, ModelTask task) {
        if (stored == null || stored.equals(Double.NaN)) {
            skipped++;
            return;
        }
        rows++;
        double score = ScoredRow.score(ScoredRow.packed(scored, model), 0);
        double difference = Double.isNaN(score)
                ? Double.POSITIVE_INFINITY
                : stored instanceof Double number
                        ? Math.abs(score - number)
                        : task.sameClass(ScoredRow.classes(scored, model).get(0), stored.toString())
                                ? 0
                                : Double.POSITIVE_INFINITY;
        differing += difference > within ? 1 : 0;
        if (difference > largest) {
            largest = difference;
            worst = "the model gives "
                    + (Double.isNaN(score)
                            ? "no score"
                            : stored instanceof Double
                                    ? Numbers.exact(score)
                                    : Names.excerpt(
                                            ScoredRow.classes(scored, model).get(0)))
                    + " where the column has "
                    + (stored instanceof Double number ? Numbers.exact(number) : Names.excerpt(stored.toString()));
        }
    }

    void merge(Reconciliation other) {
        rows += other.rows;
        skipped += other.skipped;
        differing += other.differing;
        worst = other.largest > largest ? other.worst : worst;
        largest = Math.max(largest, other.largest);
    }

    /** Refuses a baseline that differs. {@code which} says what rows were seen, where it was not all of them. */
    public void requireAgreement(Model.Reconcile asked, String which) {
        if (differing > 0) {
            throw new InvalidJobException(
                    "Cannot reconcile the baseline with " + asked.column() + ": " + Numbers.count(differing) + " of "
                            + which + Numbers.count(rows)
                            + " rows differ by more than " + Numbers.exact(within) + ". At the worst, " + worst
                            + ". Check the features and their order, model.positiveClass and model.transform. If it is only rounding, raise model.reconcile.within.");
        }
    }

    /** The finding for the whole table. */
    public ResultRecords.Reconciled confirm(Model.Reconcile asked) {
        requireAgreement(asked, "");
        if (rows == 0) {
            throw new InvalidJobException("Cannot reconcile the baseline with " + asked.column()
                    + ": it has no value in any row. Name a column that holds scores.");
        }
        return new ResultRecords.Reconciled(asked.column(), within, rows, skipped, largest);
    }
}
