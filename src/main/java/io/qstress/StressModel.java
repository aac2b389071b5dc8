package io.qstress;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.internal.stress.TransportFile;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Stored;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStreamWriter;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.Base64;
import java.util.List;
import java.util.UUID;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.DefaultParamsReader;
import org.apache.spark.ml.util.DefaultParamsWritable;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** A Spark ML stage that moves rows with a {@link Transport}. It is saved and loaded with its pipeline. */
public final class StressModel extends org.apache.spark.ml.Model<StressModel> implements DefaultParamsWritable {
    private static final long serialVersionUID = 1L;

    private final String uid;
    private @Nullable Param<String> maps;
    private @Nullable Param<String> theta;

    /** A stage that moves rows at one of a transport's θ. */
    public StressModel(Transport transport, double theta) {
        this("qstress_" + UUID.randomUUID(), transport, theta);
    }

    /** An empty stage. Spark calls this when it loads one. */
    public StressModel(String uid) {
        this.uid = uid;
    }

    StressModel(String uid, Transport transport, double intensity) {
        this(uid);
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (Writer out = new OutputStreamWriter(new GZIPOutputStream(bytes), UTF_8)) {
            TransportFile.write(List.of(transport.maps()), out);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        set(maps(), Base64.getEncoder().encodeToString(bytes.toByteArray()));
        setTheta(intensity);
    }

    /** Spark calls this to load a saved stage. */
    public static MLReader<StressModel> read() {
        return new DefaultParamsReader<>();
    }

    /** The parameter in which Spark saves the maps. Its text is not API. */
    public Param<String> maps() {
        if (maps == null) {
            maps = new Param<>(uid, "maps", "transport.json, gzipped, in Base64");
        }
        return maps;
    }

    /** The parameter in which Spark saves θ, as a decimal number. */
    public Param<String> theta() {
        if (theta == null) {
            theta = new Param<>(uid, "theta", "the intensity of the move");
        }
        return theta;
    }

    /** Chooses among the {@link Transport#thetas()}. */
    public StressModel setTheta(double value) {
        transport().maps().positionOf(value);
        set(theta(), Numbers.exact(value));
        return this;
    }

    /** The θ at which rows are moved. */
    public double getTheta() {
        return Double.parseDouble(getOrDefault(theta()));
    }

    /** The maps. */
    public Transport transport() {
        try (Reader in = new InputStreamReader(
                new GZIPInputStream(new ByteArrayInputStream(Base64.getDecoder().decode(getOrDefault(maps())))),
                UTF_8)) {
            return new Transport(TransportFile.read("the maps of " + uid, in));
        } catch (IOException e) {
            throw Stored.damaged("the maps of " + uid, "they cannot be unpacked", e);
        }
    }

    @Override
    public Dataset<Row> transform(Dataset<?> dataset) {
        return transport().apply(dataset.toDF(), getTheta());
    }

    @Override
    public StructType transformSchema(StructType schema) {
        return transform(SparkSession.active().createDataFrame(List.of(), schema))
                .schema();
    }

    @Override
    public StressModel copy(ParamMap extra) {
        StressModel copy = defaultCopy(extra);
        return copy.setParent(parent());
    }

    @Override
    public String uid() {
        return uid;
    }
}
