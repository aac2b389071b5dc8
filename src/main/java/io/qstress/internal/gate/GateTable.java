package io.qstress.internal.gate;

import static org.apache.spark.sql.functions.expr;

import io.qstress.internal.results.DriftRecords;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.SparkThrowable;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Evaluates a gate's condition with Spark SQL, on the driver, over a small table with a row for each set of figures.
 *
 * @param manyParts as in {@link Gates}
 */
record GateTable(SparkSession spark, GateColumns columns, FixedFigures fixed, boolean manyParts) {
    /** What a gate reads as the stress in a scan that runs beside stresses. */
    static final String SCAN = "scan";

    private static final int ROWS_AT_ONCE = 10_000;

    enum Answer {
        TRUE,
        FALSE,
        NO_VALUE
    }

    /** A case, in which some figures may be supposed to have other values. */
    record Trial(GateCase of, Map<String, Double> supposed) {
        Trial(GateCase of) {
            this(of, Map.of());
        }
    }

    StructType schema() {
        StructType schema = columns.schema()
                .add("theta", DataTypes.DoubleType)
                .add(GateCase.W2, DataTypes.DoubleType)
                .add("stress", DataTypes.StringType)
                .add("baseline", columns.schema());
        return fixed.hasDrift() ? schema.add(DriftRecords.DRIFT, fixed.driftSchema()) : schema;
    }

    List<Answer> answers(GateCondition condition, List<Trial> trials) {
        return Lists.map(
                select(List.of(expr(condition.gate().require())), trials),
                row -> row.isNullAt(0) ? Answer.NO_VALUE : row.getBoolean(0) ? Answer.TRUE : Answer.FALSE);
    }

    private List<Row> select(List<Column> values, List<Trial> trials) {
        List<Row> found = new ArrayList<>();
        for (int from = 0; from < trials.size(); from += ROWS_AT_ONCE) {
            List<Row> rows = Lists.map(trials.subList(from, Math.min(trials.size(), from + ROWS_AT_ONCE)), this::row);
            found.addAll(
                    Sql.select(spark.createDataFrame(rows, schema()), values).collectAsList());
        }
        return found;
    }

    /**
     * The values of some parts of a condition in each trial, with NaN for none. There are none if a part is no number, or if Spark
     * refuses it in a trial in which the whole condition passes over it, as it may a division by 0.
     */
    Optional<List<double[]>> numbersIfAny(List<String> expressions, List<Trial> trials) {
        try {
            List<Row> found = select(Lists.map(expressions, part -> expr("(" + part + ") * 1D")), trials);
            return Optional.of(Lists.map(
                    found, row -> Numbers.array(row.length(), c -> row.isNullAt(c) ? Double.NaN : row.getDouble(c))));
        } catch (Exception e) {
            if (e instanceof SparkThrowable) {
                return Optional.empty();
            }
            throw e;
        }
    }

    /** The answers for figures that no scenario has. Under ANSI mode those may divide by 0 or overflow, which must not end a run. */
    List<Answer> answersIfAny(GateCondition condition, List<Trial> trials) {
        try {
            return answers(condition, trials);
        } catch (RuntimeException e) {
            if (e instanceof SparkThrowable) {
                return Collections.nCopies(trials.size(), Answer.NO_VALUE);
            }
            throw e;
        }
    }

    private Row row(Trial trial) {
        Map<String, Double> figures = trial.of().figures();
        figures.putAll(trial.supposed());
        List<@Nullable Object> cells = columns.cells(figures, "");
        cells.add(trial.of().variant().theta());
        cells.add(GateColumns.cell(figures.get(GateCase.W2)));
        cells.add(
                manyParts && trial.of().variant().scanned() != null
                        ? SCAN
                        : trial.of().variant().stress());
        cells.add(
                RowFactory.create(columns.cells(figures, GateCondition.BASELINE).toArray()));
        if (fixed.hasDrift()) {
            cells.add(fixed.driftRow(figures));
        }
        return RowFactory.create(cells.toArray());
    }

    /** Every way to give each of some figures one of its values. */
    static List<Map<String, Double>> combinations(Map<String, double[]> values) {
        List<Map<String, Double>> all = List.of(Map.of());
        for (Map.Entry<String, double[]> figure : values.entrySet()) {
            all = all.stream()
                    .flatMap(others -> Arrays.stream(figure.getValue()).mapToObj(value -> {
                        Map<String, Double> more = new HashMap<>(others);
                        more.put(figure.getKey(), value);
                        return more;
                    }))
                    .toList();
        }
        return all;
    }
}
