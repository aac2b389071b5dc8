package io.qstress.testing;

import static org.apache.spark.sql.functions.col;

import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.internal.analysis.StressRequest;
import io.qstress.internal.analysis.Sweep;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.feeding.ModelBinder;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.ScoredRow;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.MovedRows;
import java.util.List;
import java.util.Set;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Solves one stress for a table, with no job around it. */
public final class Stresses {
    private Stresses() {}

    public static SolvedStresses solve(Dataset<Row> rows, Mode mode, double[] thetas, Perturbation... moves) {
        StressRequest stress = new StressRequest(null, List.of(moves), thetas, mode, List.of(), null);
        return Sweep.of(Table.of(rows), List.of(stress), unused -> {}).fit(1, unused -> {});
    }

    /** The table at the last θ. */
    public static Dataset<Row> lastRows(SolvedStresses fit) {
        return MovedRows.of(fit.rewrite(), fit.variants().get(fit.variants().size() - 1));
    }

    /** Adds a constant to a column: {@code -by} at θ = −1, and {@code by} at 1. */
    public static Perturbation shift(String column, double by) {
        return Perturbation.of(column)
                .shift(0, Target.by(-by), Target.by(by))
                .shift(1, Target.by(-by), Target.by(by))
                .smoothing(Smoothing.STRETCH);
    }

    /** A model's scores inside tasks, by {@code id} and variant. */
    public static double[][] scores(Model model, SolvedStresses fit) {
        Set<String> moved = Set.copyOf(Lists.map(fit.rewrite().moving(), Field::name));
        BoundModel bound = ModelBinder.bind(model, fit.table(), moved, Set.of(), unused -> {}, unused -> {});
        Scoring scoring = Scoring.of(List.of(bound), RowValues.NONE, fit.rewrite());
        List<Row> rows = Stages.run(
                Sparks.spark(),
                "Scoring",
                () -> scoring.rows(List.of(col("id"))).collect());
        double[][] scores = new double[rows.size()][];
        for (Row row : rows) {
            scores[((Number) row.get(ScoredRow.PER_MODEL)).intValue()] =
                    Numbers.array(fit.variants().size(), v -> ScoredRow.score(ScoredRow.packed(row), v));
        }
        return scores;
    }
}
