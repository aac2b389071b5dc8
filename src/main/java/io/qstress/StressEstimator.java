package io.qstress;

import io.qstress.api.Correlation;
import io.qstress.api.Mode;
import io.qstress.api.Perturbation;
import io.qstress.api.Rule;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.constraint.StatisticRule;
import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.keys.CorrelationKeys;
import io.qstress.internal.keys.PerturbationKeys;
import io.qstress.internal.move.Reweighting;
import io.qstress.internal.move.quantile.NumberMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Stored;
import io.qstress.internal.transport.ColumnMap;
import java.io.IOException;
import java.io.StringReader;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.DefaultParamsReader;
import org.apache.spark.ml.util.DefaultParamsWritable;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A Spark ML stage that fits the maps of some perturbations. Like Spark's own stages it is mutable, and is saved and
 * loaded with its pipeline.
 */
public final class StressEstimator extends Estimator<StressModel> implements DefaultParamsWritable {
    private static final long serialVersionUID = 1L;
    private static final int PLAIN = 1;

    /** A reader of format 1 knows rules on quantiles alone, and would pass over the mode. */
    private static final int FORMAT = 2;

    private final String uid;
    private @Nullable Param<String> settings;

    /** A stage with no perturbations yet. */
    public StressEstimator() {
        this("qstress_" + UUID.randomUUID());
    }

    /** The same, under a given id. Spark calls this when it loads the stage. */
    public StressEstimator(String uid) {
        this.uid = uid;
    }

    /** Spark calls this to load a saved stage. */
    public static MLReader<StressEstimator> read() {
        return new DefaultParamsReader<>();
    }

    /** The parameter in which Spark saves all that the setters set. Its text is not API. */
    public Param<String> settings() {
        // Spark asks for the parameters before a constructor could have made them.
        if (settings == null) {
            settings = new Param<>(uid, "settings", "the perturbations and what goes with them, as JSON");
        }
        return settings;
    }

    /** Sets the columns to move. */
    public StressEstimator setPerturbations(Perturbation... perturbations) {
        return put(
                "perturb", Stream.of(perturbations).map(PerturbationKeys::write).toList());
    }

    /**
     * Sets the θ at which the model moves rows, by default 1, and any others to which it can then be
     * {@link StressModel#setTheta set}.
     */
    public StressEstimator setTheta(double theta, double... others) {
        DoubleStream all = DoubleStream.concat(DoubleStream.of(theta), Arrays.stream(others));
        return put("theta", all.map(Thetas::check).distinct().toArray());
    }

    /** As {@link Stress#mode}. Reweighted rows get the column {@code qstress_weight}. */
    public StressEstimator setMode(Mode mode) {
        return put("mode", Names.of(mode));
    }

    /** Sets the pairs of columns whose dependence is stressed, as in {@link Stress#correlation}. */
    public StressEstimator setCorrelations(Correlation... pairs) {
        return put("correlation", CorrelationKeys.write(List.of(pairs)));
    }

    /** As {@link Stress#seed}. */
    public StressEstimator setSeed(long seed) {
        return put("seed", Long.toString(seed));
    }

    /** As {@link Input#weight}. */
    public StressEstimator setWeightCol(String column) {
        return put("weight", column);
    }

    /** As {@link Input#id}. */
    public StressEstimator setIdCols(String... columns) {
        return put("id", List.of(columns));
    }

    /** Sets a column's codes for "unknown", as in {@link Input#missing}, in place of any that it had. */
    public StressEstimator setMissing(String column, double... codes) {
        return put("missing:" + column, codes);
    }

    @Override
    public StressModel fit(Dataset<?> dataset) {
        Node node = Node.root(uid, stored());
        Input input = node.get("weight")
                .update(Input.of(dataset.toDF()), (rows, weight) -> rows.weight(weight.text()))
                .id(node.get("id").texts().toArray(String[]::new));
        for (String key : node.keys()) {
            input = key.startsWith("missing:")
                    ? input.missing(
                            key.substring("missing:".length()), node.get(key).numbers())
                    : input;
        }
        double[] thetas = node.get("theta").or(1).numbers();
        Fitted fitted = Stress.of(input)
                .perturb(perturbations().toArray(Perturbation[]::new))
                .mode(mode(node))
                .correlation(CorrelationKeys.read(node.get("correlation")))
                .theta(thetas)
                .seed(node.get("seed").or(0).whole())
                .fit();
        fitted.warnings().forEach(LoggerFactory.getLogger(StressEstimator.class)::warn);
        return new StressModel(uid, fitted.transport(), thetas[0]).setParent(this);
    }

    @Override
    public StructType transformSchema(StructType schema) {

        if (mode(Node.root(uid, stored())) == Mode.REWEIGHT) {
            return schema.add(Reweighting.COLUMN, DataTypes.DoubleType);
        }
        StructField[] fields = schema.fields().clone();
        for (Perturbation move : perturbations()) {
            int at = schema.fieldIndex(Names.find("the column", move.column(), List.of(schema.fieldNames())));
            DataType type = Rules.of(move).numeric()
                    ? NumberMove.type(Field.of(fields[at]), Rules.keepsType(move) ? 0 : ColumnMap.NO_ROUNDING)
                    : fields[at].dataType();
            fields[at] = DataTypes.createStructField(fields[at].name(), type, true);
        }
        return new StructType(fields);
    }

    @Override
    public StressEstimator copy(ParamMap extra) {
        return defaultCopy(extra);
    }

    @Override
    public String uid() {
        return uid;
    }

    private static Mode mode(Node settings) {
        return settings.get("mode").or(Names.of(Mode.MOVE)).choice(Mode.class);
    }

    private List<Perturbation> perturbations() {
        return Lists.map(Node.root(uid, stored()).get("perturb").items(), PerturbationKeys::read);
    }

    private Map<?, ?> stored() {
        if (!isSet(settings())) {
            return Map.of("format", PLAIN);
        }
        try {
            Object tree = Json.read(new StringReader(getOrDefault(settings())));
            Stored.refuseNewer("the settings of " + uid, Node.root(uid, tree), FORMAT);
            return tree instanceof Map<?, ?> map ? map : Map.of();
        } catch (IOException e) {
            throw Stored.damaged("the settings of " + uid, "they are not JSON", e);
        }
    }

    private StressEstimator put(String key, Object value) {
        Map<Object, Object> changed = new LinkedHashMap<>(stored());
        changed.put(key, value);
        Node node = Node.root(uid, changed);
        boolean plain = mode(node) == Mode.MOVE
                && node.get("correlation").items().isEmpty()
                && node.get("perturb").items().stream()
                        .map(PerturbationKeys::read)
                        .allMatch(StressEstimator::isPlain);
        changed.put("format", plain ? PLAIN : FORMAT);
        set(settings(), Json.compact(changed));
        return this;
    }

    private static boolean isPlain(Perturbation move) {
        return !move.snap()
                && move.rules().stream()
                        .allMatch(rule -> StatisticRule.of(rule).isEmpty() && !(rule instanceof Rule.Shock));
    }
}
