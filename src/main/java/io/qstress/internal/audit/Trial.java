package io.qstress.internal.audit;

import io.qstress.api.Model;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.scoring.ScoredRow;
import io.qstress.internal.scoring.Scores;
import io.qstress.internal.spark.Rewrite;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import java.util.List;
import org.apache.spark.sql.Row;

/** Tries a model on the first few rows, so that what is wrong shows before the work starts. */
final class Trial {
    private static final int ROWS = 10;
    private static final int RECONCILED_ROWS = 200;

    private Trial() {}

    static void run(BoundModel model, Rewrite rewrite) {
        Table table = rewrite.table();
        Model.Reconcile asked = model.reconcile();
        List<Row> rows = Stages.run(
                table.spark(),
                "Trying the model",
                () -> new Scores(model, rewrite.over(table.rows().limit(asked == null ? ROWS : RECONCILED_ROWS)))
                        .beside(List.of(Reconciliation.stored(model, table)))
                        .collect());
        if (asked != null) {
            Reconciliation found = new Reconciliation(asked.within());
            rows.forEach(row -> found.add(row, row.get(ScoredRow.CARRIED), Question.of(model)));
            found.requireAgreement(asked, "the first ");
        }
    }
}
