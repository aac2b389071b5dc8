package io.qstress.internal.run;

import static org.apache.spark.sql.functions.lit;

import io.qstress.api.Model;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.metric.Reconciliation;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.scoring.ScoringPass;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.variant.Rewrite;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Tries a model on the first few rows, so that what is wrong shows before the work starts. */
public final class ModelTrial {
    private static final int ROWS = 10;
    private static final int RECONCILED_ROWS = 200;

    private ModelTrial() {}

    /** Scores the first rows under a rewrite's variants, and holds them against no stored score. */
    static void score(BoundModel model, RowValues own, Rewrite rewrite) {
        run(model, own, rewrite, null);
    }

    public static void run(BoundModel model, RowValues own, Rewrite rewrite) {
        run(model, own, rewrite, model.reconcile());
    }

    private static void run(BoundModel model, RowValues own, Rewrite rewrite, Model.@Nullable Reconcile asked) {
        Table table = rewrite.table();
        Scoring scoring = Scoring.of(List.of(model), own, rewrite)
                .over(table.rows().limit(asked == null ? ROWS : RECONCILED_ROWS));
        ModelTask task = ModelTask.of(model);
        double within = asked == null ? 0 : asked.within();
        ScoringPass pass = scoring.pass(List.of(asked == null ? lit(Double.NaN) : Reconciliation.stored(model, table)));
        ScoringPass.Start<Reconciliation> start = () -> new Reconciliation(0, task, 0, within);
        Reconciliation found = Stages.run(
                table.spark(),
                "Trying the model",
                () -> pass.sum(scoring.reaching(rewrite), RECONCILED_ROWS, 0, start));
        if (asked != null) {
            found.requireAgreement(asked, "the first ");
        }
    }
}
