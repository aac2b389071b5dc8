package io.qstress.internal.scoring;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Task;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.Widening;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.AnalysisException;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF4;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * Scores each untouched row in its own types too, where Spark repeats the row and a {@link Widening} asks for that.
 *
 * @param widening null where the model could mind no column that becomes a double
 */
record OwnTypes(BoundModel model, @Nullable Widening widening) {
    private static final String SCORE = Sql.HIDDEN + "ownScore";
    private static final String POSITIVE = Sql.HIDDEN + "ownPositive";
    private static final String CLASS = Sql.HIDDEN + "ownClass";

    static OwnTypes of(BoundModel model, Rewrite rewrite) {
        Stream<Field> followers = model.adapter().uses().stream().filter(rewrite.followers()::has);
        List<Field> sensitive = Lists.concat(model.adapter().typeSensitive(), followers.toList());
        return new OwnTypes(model, Widening.of(rewrite, sensitive).orElse(null));
    }

    /** The working columns that {@link #score} adds, in a fresh map. */
    Map<String, Column> columns() {
        Map<String, Column> columns = new LinkedHashMap<>();
        Stream.of(SCORE, POSITIVE, CLASS)
                .filter(unused -> widening != null)
                .forEach(name -> columns.put(name, col(name)));
        return columns;
    }

    Dataset<Row> score(Dataset<Row> untouched) {
        List<String> names = List.of(untouched.columns());
        String[] scored = Lists.concat(names, columns().keySet()).toArray(String[]::new);
        return widening == null
                ? untouched
                : model.adapter().score(untouched, names).toDF(scored);
    }

    /** Runs a step that applies the model to the doubles, which an operator such as {@code div} may not take. */
    Dataset<Row> analysed(Supplier<Dataset<Row>> step) {
        try {
            return step.get();
        } catch (Exception e) {
            if (e instanceof AnalysisException && widening != null) {
                throw new InvalidJobException(Widening.refusal(widening.columns()), e);
            }
            throw e;
        }
    }

    /** A folded row's scores, with its own wherever it scores as its doubles do in the baseline. */
    Column mend(Column scores, Column classes) {
        if (widening == null) {
            return scores;
        }
        Widening doubles = widening;
        double threshold = model.threshold();
        UDF4<byte[], @Nullable Double, @Nullable Boolean, Boolean, byte[]> mend =
                (given, score, positive, sameClass) -> {
                    double own = score == null || !Double.isFinite(score) ? Double.NaN : score;
                    double wide = ScoredRow.score(given, 0);
                    boolean widePositive = ScoredRow.positive(given, 0);
                    doubles.check(own, wide, sameClass);
                    byte[] packed = Double.compare(own, wide) == 0 ? given : given.clone();
                    for (int v = 0; Double.compare(own, wide) != 0 && v < packed.length / ScoredRow.STRIDE; v++) {
                        if (Double.compare(ScoredRow.score(given, v), wide) == 0
                                && ScoredRow.positive(given, v) == widePositive) {
                            ScoredRow.putNullable(packed, v, score, positive, threshold);
                        }
                    }
                    return packed;
                };
        Column alike =
                model.task() == Task.MULTICLASS ? classes.apply(0).equalTo(coalesce(col(CLASS), lit(""))) : lit(true);
        return udf(mend, DataTypes.BinaryType).apply(scores, col(SCORE), col(POSITIVE), alike);
    }
}
