package io.qstress.internal.model.custom;

import io.qstress.api.Batch;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.ModelFailedException;
import io.qstress.api.Scorer;
import io.qstress.api.Task;
import io.qstress.internal.files.Storage;
import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.engine.Engine;
import io.qstress.internal.model.engine.EngineAdapter;
import io.qstress.internal.model.engine.ModelBytes;
import io.qstress.internal.model.engine.Predictions;
import io.qstress.internal.text.Failures;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.lang.reflect.Constructor;
import java.util.List;
import java.util.Objects;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/** A user's {@link Scorer}. */
public record ScorerEngine(
        Broadcast<ModelBytes> bytes, @Nullable String className) implements Engine {
    private static final int BATCH = 4096;

    public static Adapter bind(Model.ScorerClass named, Binding binding) {
        Class<?> type = constructorOf(named.name()).getDeclaringClass();
        try (InputStream code = type.getResourceAsStream("/" + type.getName().replace('.', '/') + ".class")) {
            String digest = ModelIdentity.digest(Objects.requireNonNullElseGet(code, InputStream::nullInputStream));
            return adapter(new ScorerEngine(ModelBytes.of(binding, new byte[0]), named.name()), digest, binding);
        } catch (IOException e) {
            throw Storage.failure("read the class", named.name(), e);
        }
    }

    private static Adapter adapter(Engine engine, String digest, Binding binding) {
        List<Feature> features = Feature.any(binding);
        ModelIdentity identity = new ModelIdentity("class", digest, Feature.resolved(features), List.of());
        return new EngineAdapter(engine, features, OutputMeaning.single(binding.model(), Task.REGRESSION), identity);
    }

    /** Java's serialization is used whatever Spark's is, since Kryo cannot take a lambda or a record. */
    public static Adapter bind(Model.ScorerInstance instance, Binding binding) {
        ByteArrayOutputStream written = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(written)) {
            out.writeObject(instance.scorer());
        } catch (IOException e) {
            throw new InvalidJobException(
                    "Cannot send the scorer to the executors: it holds something that is not serializable: "
                            + Failures.reason(e)
                            + " Make that field transient, or name the class with Model.scorerClass.",
                    e);
        }
        byte[] sent = written.toByteArray();
        return adapter(new ScorerEngine(ModelBytes.of(binding, sent), null), ModelIdentity.digest(sent), binding);
    }

    private static Constructor<? extends Scorer> constructorOf(String name) {
        try {
            return Class.forName(name, false, Thread.currentThread().getContextClassLoader())
                    .asSubclass(Scorer.class)
                    .getConstructor();
        } catch (ClassNotFoundException e) {
            throw new InvalidJobException(
                    "Cannot find the model's class " + name + ". Give its full name, and pass its jar with --jars.", e);
        } catch (ClassCastException | NoSuchMethodException e) {
            throw new InvalidJobException(
                    "Cannot use " + name + " as a model: it must implement " + Scorer.class.getName()
                            + " and have a public constructor with no arguments.",
                    e);
        }
    }

    private Scorer load(byte[] sent) {
        try {
            if (className != null) {
                return constructorOf(className).newInstance();
            }
            try (ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(sent)) {
                @Override
                protected Class<?> resolveClass(ObjectStreamClass type) throws IOException, ClassNotFoundException {
                    try {
                        return Class.forName(
                                type.getName(), false, Thread.currentThread().getContextClassLoader());
                    } catch (ClassNotFoundException e) {
                        return super.resolveClass(type);
                    }
                }
            }) {
                return (Scorer) in.readObject();
            }
        } catch (IOException | ReflectiveOperationException e) {
            throw new ModelFailedException("Cannot start the model: " + Failures.reason(e), e);
        }
    }

    @Override
    public int batchSize() {
        return BATCH;
    }

    @Override
    public Session open() {
        Scorer scorer = bytes.value().load(Scorer.class, this::load);
        return batch -> new Predictions(score(scorer, batch));
    }

    private static double[] score(Scorer scorer, Batch batch) {
        String name = scorer.getClass().getName();
        double[] given;
        try {
            given = scorer.score(batch);
        } catch (RuntimeException e) {
            throw new ModelFailedException("Cannot score with " + name + ": it threw " + e, e);
        }
        if (given.length != batch.size()) {
            throw new ModelFailedException(
                    "Cannot use the scores of " + name + ": it returned " + given.length
                            + " for " + batch.size()
                            + " rows. Return one for each row, and NaN for a row that cannot be scored.",
                    null);
        }
        // A scorer may use its array again.
        return given.clone();
    }
}
