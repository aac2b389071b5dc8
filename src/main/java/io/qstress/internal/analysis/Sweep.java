package io.qstress.internal.analysis;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.move.ColumnSummaries;
import io.qstress.internal.move.Fit;
import io.qstress.internal.move.Move;
import io.qstress.internal.move.Variant;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The job's own moves, made together at each θ. */
public record Sweep(Table table, List<Move> moves) implements Design {
    public static Sweep of(
            Table table, List<Perturbation> perturbations, double[] possibleThetas, Consumer<String> warn) {
        if (perturbations.isEmpty() || perturbations.size() > Fit.MOST_COLUMNS) {
            throw new InvalidJobException("Cannot perturb " + perturbations.size() + " columns: give perturb from 1 to "
                    + Fit.MOST_COLUMNS + " of them, or ask for a scan.");
        }
        Set<Field> seen = new HashSet<>();
        perturbations.stream()
                .map(perturbation -> table.field(perturbation.column()))
                .filter(field -> !seen.add(field))
                .forEach(field -> {
                    throw new InvalidJobException(
                            "Cannot perturb " + field.name() + " twice: put all its rules in one entry.");
                });
        List<Move> moves = Move.bind(table, perturbations, warn);
        Fit.checkSize(moves, possibleThetas.length);
        return new Sweep(table, moves);
    }

    @Override
    public int variantsPerTheta() {
        return 1;
    }

    @Override
    public Outcome fit(double @Nullable [] thetas, long seed, Consumer<String> warn) {
        double[] possible = thetas != null ? thetas : Thetas.fullGrid();
        Summaries.Found found = ColumnSummaries.of(
                table, moves.stream().map(move -> move.request(possible)).toList(), warn);
        return new Outcome(Fit.solve(table, moves, found, thetas, seed, Variant::together), Map.of());
    }
}
