package io.qstress.internal.model;

import io.qstress.api.Batch;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Scorer;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Failures;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.lang.reflect.Constructor;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/** A user's {@link Scorer}. */
record ScorerEngine(Broadcast<Shipment> shipment, @Nullable String className) implements Engine {
    private static final int BATCH = 4096;

    static ScorerEngine named(String className, Table table) {
        constructorOf(className);
        return new ScorerEngine(Shipment.of(table), className);
    }

    /** Java's serialization is used whatever Spark's is, since Kryo cannot take a lambda or a record. */
    static ScorerEngine of(Scorer scorer, Table table) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(scorer);
        } catch (IOException e) {
            throw new InvalidJobException(
                    "Cannot send the scorer to the executors: it holds something that is not serializable: "
                            + Failures.reason(e)
                            + " Make that field transient, or name the class with Model.scorerClass.",
                    e);
        }
        return new ScorerEngine(Shipment.of(table, bytes.toByteArray()), null);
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

    private Scorer load(byte[][] parts) {
        try {
            if (className != null) {
                return constructorOf(className).newInstance();
            }
            try (ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(parts[0])) {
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
            throw new ModelFailure("Cannot start the model: " + Failures.reason(e), e);
        }
    }

    @Override
    public int batchSize() {
        return BATCH;
    }

    @Override
    public void score(Batch batch, double[] scores, @Nullable String[] classes) {
        Scorer scorer = shipment.value().load(Scorer.class, this::load);
        double[] given;
        try {
            given = scorer.score(batch);
        } catch (RuntimeException e) {
            throw new ModelFailure("Cannot score with " + scorer.getClass().getName() + ": it threw " + e, e);
        }
        if (given.length != scores.length) {
            throw new ModelFailure(
                    "Cannot use the scores of " + scorer.getClass().getName() + ": it returned " + given.length
                            + " for " + scores.length
                            + " rows. Return one for each row, and NaN for a row that cannot be scored.",
                    null);
        }
        System.arraycopy(given, 0, scores, 0, scores.length);
    }
}
