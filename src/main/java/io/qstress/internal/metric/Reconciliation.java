package io.qstress.internal.metric;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.model.BlockScores;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoredBlock;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.jspecify.annotations.Nullable;

/** How the baseline's scores differ from stored ones. */
public final class Reconciliation implements BlockSums<Reconciliation> {

    private final int model;

    /** The place of the stored scores among a pass's inputs. */
    private final int input;

    private final transient ModelTask task;
    private final double within;
    private long rows;
    private long skipped;
    private long differing;
    private double largest;
    private String worst = "";

    public Reconciliation(int model, ModelTask task, int input, double within) {
        this.model = model;
        this.task = task;
        this.input = input;
        this.within = within;
    }

    int model() {
        return model;
    }

    /** The stored score as a double, or the stored class as text. */
    public static Column stored(BoundModel model, Table table) {
        Field field = table.field(requireNonNull(model.reconcile()).column());
        if (model.task() == Task.MULTICLASS && field.type() instanceof StringType) {
            return field.value();
        }
        Column number = field.requireNumeric("reconcile the scores with").value();
        return Sql.masked(number.cast(DataTypes.DoubleType), table.codes(field.name()));
    }

    @Override
    public void add(ScoredBlock block) {
        for (int i = 0; i < block.size(); i++) {
            add(block.models().get(model), i, block.input(input).get(i));
        }
    }

    private void add(BlockScores scored, int row, @Nullable Object stored) {
        if (stored == null || stored.equals(Double.NaN)) {
            skipped++;
            return;
        }
        rows++;
        double score = scored.scores(0)[row];
        double difference = Double.isNaN(score)
                ? Double.POSITIVE_INFINITY
                : stored instanceof Double number
                        ? Math.abs(score - number)
                        : task.sameClass(scored.predicted(0, row), stored.toString()) ? 0 : Double.POSITIVE_INFINITY;
        differing += difference > within ? 1 : 0;
        if (difference > largest) {
            largest = difference;
            worst = "the model gives "
                    + (Double.isNaN(score)
                            ? "no score"
                            : stored instanceof Double ? Numbers.exact(score) : Names.excerpt(scored.predicted(0, row)))
                    + " where the column has "
                    + (stored instanceof Double number ? Numbers.exact(number) : Names.excerpt(stored.toString()));
        }
    }

    @Override
    public void merge(Reconciliation other) {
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
                            + ". Check the features, their order and their units (10% is read as 10), model.positiveClass and model.transform. If it is only rounding, raise model.reconcile.within.");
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
