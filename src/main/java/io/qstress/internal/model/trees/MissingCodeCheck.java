package io.qstress.internal.model.trees;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.count;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.max;
import static org.apache.spark.sql.functions.min;
import static org.apache.spark.sql.functions.not;
import static org.apache.spark.sql.functions.when;

import io.qstress.internal.boosters.XgboostFile;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.Feature;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/**
 * XGBoost's trees do not record which value stood for a missing one: a code, or the zeros of a sparse matrix. This warns
 * where a column's values and the trees' cuts together suggest one.
 */
final class MissingCodeCheck {
    private static final List<Double> USUAL_CODES = Stream.of(99, 999, 9999, 99_999, 999_999, 9_999_999)
            .flatMap(nines -> Stream.of((double) nines, (double) -nines))
            .toList();

    private static final double MANY_ZEROS = 0.02;
    private static final int FIGURES = 6;

    /**
     * A column's ends, with and without the values that may be codes. Each is NaN where there is none.
     *
     * @param zeros the share of the rows that are 0
     */
    private record Values(
            double least, double greatest, double leastReal, double greatestReal, double zeros, boolean gaps) {}

    private MissingCodeCheck() {}

    /**
     * Scans the table, and warns of likely codes.
     *
     * @param keepsCode whether the model knows its code for missing values, as a pickled estimator does
     */
    static void run(XgboostFile booster, boolean named, boolean keepsCode, List<Feature> features, Binding binding) {
        List<XgboostFile.Cuts> splits = booster.cuts();
        int[] split = Lists.indexes(
                splits.size() == features.size() ? splits.size() : 0,
                f -> features.get(f).number() != null && !splits.get(f).equals(XgboostFile.Cuts.NONE));
        if (split.length == 0) {
            return;
        }
        List<Column> figures = new ArrayList<>();
        for (int f : split) {
            Column number = requireNonNull(features.get(f).number()).cast(DataTypes.DoubleType);
            Column value = when(not(functions.isnan(number)), number);
            List<Double> codes = new ArrayList<>(USUAL_CODES);
            codes.addAll(declared(features.get(f), binding));
            Column real = Sql.masked(value, codes);
            Column zeros = functions.avg(when(value.equalTo(0), 1.0).otherwise(0.0));
            Column gaps = count(value).lt(count(lit(1)));
            figures.addAll(List.of(min(value), max(value), min(real), max(real), zeros, gaps));
        }
        Row found = binding.survey(figures);
        for (int i = 0; i < split.length; i++) {
            double[] ends = IntStream.range(FIGURES * i, FIGURES * (i + 1) - 1)
                    .mapToDouble(c -> found.isNullAt(c) ? Double.NaN : found.getDouble(c))
                    .toArray();
            Values values =
                    new Values(ends[0], ends[1], ends[2], ends[3], ends[4], found.getBoolean(FIGURES * (i + 1) - 1));
            Feature feature = features.get(split[i]);
            XgboostFile.Cuts cuts = splits.get(split[i]);
            Optional<Double> code = code(values, cuts, declared(feature, binding));
            if (code.isPresent() && !keepsCode) {
                binding.warn(feature.name() + " holds " + Numbers.exact(code.get())
                        + ", a likely code for a missing value, and the model gets it as a number. XGBoost's own files do not record missing="
                        + Numbers.exact(code.get()) + "." + remedy(feature, code.get()));
            } else if (zerosWereMissing(values, cuts, named)) {
                binding.warn("The model met missing values in " + feature.name()
                        + " when it was fitted, and the table has none there, but zeros. XGBoost takes the zeros of a sparse matrix as missing, and does not record that."
                        + remedy(feature, 0));
            }
        }
    }

    private static List<Double> declared(Feature feature, Binding binding) {
        return feature.plain() ? binding.table().codes(feature.field().name()) : List.of();
    }

    private static String remedy(Feature feature, double code) {
        return " If it was fitted so, list nullif(" + (feature.plain() ? Sql.quote(feature.name()) : feature.name())
                + ", " + Numbers.exact(code) + ") in model.features.";
    }

    /** A code matters if some cut parts it from the missing values. A model that met it as a number cuts it off alone. */
    private static Optional<Double> code(Values values, XgboostFile.Cuts cuts, List<Double> declared) {
        double spread = values.greatestReal() - values.leastReal();
        boolean low = values.least() < values.leastReal()
                && (declared.contains(values.least())
                        || values.leastReal() - values.least() > spread / 2
                        || (values.least() < 0 && values.leastReal() >= 0));
        boolean high = values.greatest() > values.greatestReal()
                && (declared.contains(values.greatest()) || values.greatest() - values.greatestReal() > spread / 2);
        if (low && (float) cuts.leastHigh() > (float) values.leastReal()) {
            return Optional.of(values.least());
        }
        return Optional.of(values.greatest()).filter(unused -> high && cuts.greatestLow() < values.greatest());
    }

    /** XGBoost parts the missing values from all others by a cut at twice the greatest. A sparse matrix has no names. */
    private static boolean zerosWereMissing(Values values, XgboostFile.Cuts cuts, boolean named) {
        double high = cuts.greatestHigh();
        double beyond = values.greatest() + Math.abs(values.greatest());
        boolean cutsOffMissing = high > beyond && high - beyond < 1e-4 * (1 + Math.abs(beyond));
        boolean learntSides = !Double.isNaN(high) && !Double.isNaN(cuts.greatestLow());
        return !values.gaps() && values.zeros() >= MANY_ZEROS && (cutsOffMissing || (learntSides && !named));
    }
}
