package io.qstress.internal.run;

import io.qstress.api.Model;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.metric.Reconciliation;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.Rewrite;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.ScoredRow;
import io.qstress.internal.scoring.Scores;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import java.util.List;
import org.apache.spark.sql.Row;

/** Tries a model on the first few rows, so that what is wrong shows before the work starts. */
public final class ModelTrial {
    private static final int ROWS = 10;
    private static final int RECONCILED_ROWS = 200;

    private ModelTrial() {}

    public static void run(BoundModel model, RowValues own, Rewrite rewrite) {
        Table table = rewrite.table();
        Model.Reconcile asked = model.reconcile();
        List<Row> rows = Stages.run(
                table.spark(),
                "Trying the model",
                () -> Scores.sparing(
                                List.of(model),
                                own,
                                rewrite.over(table.rows().limit(asked == null ? ROWS : RECONCILED_ROWS)))
                        .beside(List.of(Reconciliation.stored(model, table)))
                        .collect());
        if (asked != null) {
            Reconciliation found = new Reconciliation(asked.within());
            rows.forEach(row -> found.add(row, 0, row.get(ScoredRow.PER_MODEL), ModelTask.of(model)));
            found.requireAgreement(asked, "the first ");
        }
    }
}
