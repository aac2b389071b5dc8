package io.qstress.internal.audit;

import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.Scores;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Rewrite;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;

/** Tries a model on the first few rows, so that what is wrong shows before the work starts. */
final class Trial {
    private static final int ROWS = 10;
    private static final int COMPARED = 200;
    /** Arithmetic in floats or decimals differs from that in doubles by less than this share. */
    private static final double ROUNDING = 1e-4;

    private Trial() {}

    static void run(BoundModel model, Table table) {
        score(model, Rewrite.none(table.over(table.rows().limit(ROWS))));
    }

    /** A moved column may become a double, in the baseline too. That must not change what the model makes of its values. */
    static void requireSameBaseline(BoundModel model, Rewrite rewrite) {
        Table table = rewrite.table();
        List<String> widened = rewrite.widened().stream()
                .filter(model.reads()::contains)
                .filter(field -> !field.type().equals(DataTypes.FloatType))
                .map(Field::name)
                .toList();
        if (widened.isEmpty()) {
            return;
        }
        Dataset<Row> few = table.spark()
                .createDataFrame(table.rows().takeAsList(COMPARED), table.rows().schema());
        List<Row> before = score(model, Rewrite.none(table.over(few)));
        boolean analysed = Sql.accepts(() -> new Scores(model, rewrite.over(few)).beside(List.of(lit(0))));
        List<Row> after = analysed ? score(model, rewrite.over(few)) : List.of();
        if (after.size() != before.size()
                || IntStream.range(0, before.size()).anyMatch(i -> differ(before.get(i), after.get(i)))) {
            throw new InvalidJobException("Cannot give the model " + Names.list(widened)
                    + " as doubles, which moved columns become: it does not score the same values alike then."
                    + " Set round = true to keep the type, or cast the column in the model.");
        }
    }

    private static boolean differ(Row first, Row second) {
        double[] a = new double[1];
        double[] b = new double[1];
        Scores.read(first, a);
        Scores.read(second, b);
        return Double.isNaN(a[0]) != Double.isNaN(b[0])
                || Math.abs(a[0] - b[0]) > ROUNDING * (1 + Math.abs(a[0]))
                || !Scores.classes(first).stream()
                        .findFirst()
                        .equals(Scores.classes(second).stream().findFirst());
    }

    private static List<Row> score(BoundModel model, Rewrite rewrite) {
        return Stages.run(
                rewrite.table().spark(),
                "Trying the model",
                () -> new Scores(model, rewrite).beside(List.of(lit(0))).collectAsList());
    }
}
