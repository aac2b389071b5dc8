package io.qstress.internal.scoring;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Task;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.move.Followers;
import io.qstress.internal.move.Rewrite;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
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
 * A moved column may become a double, in every repeat of a row. Where a model could mind that, each untouched row is
 * also scored in its own types. That score is the baseline's, and a model that makes something else of the double is
 * refused.
 *
 * @param widened the columns that become doubles, among those whose type the model could mind
 */
record OwnTypes(BoundModel model, List<Field> widened) {
    private static final String SCORE = Sql.HIDDEN + "ownScore";
    private static final String POSITIVE = Sql.HIDDEN + "ownPositive";
    private static final String CLASS = Sql.HIDDEN + "ownClass";

    /** Arithmetic in floats or decimals differs from that in doubles by less than this share. */
    private static final double ROUNDING = 1e-4;

    static OwnTypes of(BoundModel model, Rewrite rewrite) {
        Followers followers = rewrite.followers();
        Set<Field> sensitive = Set.copyOf(followers.withSources(Stream.concat(
                        model.adapter().typeSensitive().stream(),
                        model.adapter().uses().stream().filter(followers::has))
                .toList()));
        return new OwnTypes(
                model, rewrite.widened().stream().filter(sensitive::contains).toList());
    }

    /** The working columns that {@link #score} adds, in a fresh map. */
    Map<String, Column> columns() {
        Map<String, Column> columns = new LinkedHashMap<>();
        Stream.of(SCORE, POSITIVE, CLASS)
                .filter(unused -> !widened.isEmpty())
                .forEach(name -> columns.put(name, col(name)));
        return columns;
    }

    Dataset<Row> score(Dataset<Row> untouched) {
        List<String> names = List.of(untouched.columns());
        return widened.isEmpty()
                ? untouched
                : model.adapter()
                        .score(untouched, names)
                        .toDF(Stream.concat(names.stream(), columns().keySet().stream())
                                .toArray(String[]::new));
    }

    /** Runs a step that applies the model to the doubles, which an operator such as {@code div} may not take. */
    Dataset<Row> analysed(Supplier<Dataset<Row>> step) {
        try {
            return step.get();
        } catch (Exception e) {
            if (e instanceof AnalysisException && !widened.isEmpty()) {
                throw new InvalidJobException(refusal(), e);
            }
            throw e;
        }
    }

    /** A folded row's scores, with its own wherever it scores as its doubles do in the baseline. */
    Column mend(Column scores, Column classes) {
        if (widened.isEmpty()) {
            return scores;
        }
        // Nothing keeps a float a float, so there would be no remedy for a row that its rounding takes across a cut.
        String refusal =
                widened.stream().allMatch(field -> field.type().equals(DataTypes.FloatType)) ? null : refusal();
        double threshold = model.threshold();
        UDF4<byte[], @Nullable Double, @Nullable Boolean, Boolean, byte[]> mend =
                (given, score, positive, sameClass) -> {
                    double own = score == null || !Double.isFinite(score) ? Double.NaN : score;
                    double wide = ScoredRow.score(given, 0);
                    boolean widePositive = ScoredRow.positive(given, 0);
                    if (refusal != null
                            && (!sameClass
                                    || Double.isNaN(own) != Double.isNaN(wide)
                                    || Math.abs(own - wide) > ROUNDING * (1 + Math.abs(own)))) {
                        throw new InvalidJobException(refusal);
                    }
                    byte[] packed = Double.compare(own, wide) == 0 ? given : given.clone();
                    for (int v = 0; Double.compare(own, wide) != 0 && v < packed.length / ScoredRow.STRIDE; v++) {
                        if (Double.compare(ScoredRow.score(given, v), wide) == 0
                                && ScoredRow.positive(given, v) == widePositive) {
                            ScoredRow.putNullable(packed, v, score, positive, threshold);
                        }
                    }
                    return packed;
                };
        return udf(mend, DataTypes.BinaryType)
                .apply(
                        scores,
                        col(SCORE),
                        col(POSITIVE),
                        model.task() == Task.MULTICLASS
                                ? classes.apply(0).equalTo(coalesce(col(CLASS), lit("")))
                                : lit(true));
    }

    private String refusal() {
        return OutputMeaning.mindsDoubles(widened.stream().map(Field::name).toList());
    }
}
