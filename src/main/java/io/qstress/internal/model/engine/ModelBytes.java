package io.qstress.internal.model.engine;

import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import java.io.Serializable;
import java.util.function.Function;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/** A model's bytes, as a broadcast carries them. A JVM gets one copy of a broadcast, so it loads the model once. */
public final class ModelBytes implements Serializable {
    private static final long serialVersionUID = 1L;

    private final byte[][] parts;
    private transient @Nullable Object loaded;

    private ModelBytes(byte[][] parts) {
        this.parts = parts;
    }

    public static Broadcast<ModelBytes> of(Table table, byte[]... parts) {
        return Stages.context(table.rows()).broadcast(new ModelBytes(parts));
    }

    public synchronized <T> T load(Class<T> type, Function<byte[][], T> loader) {
        if (loaded == null) {
            loaded = loader.apply(parts);
        }
        return type.cast(loaded);
    }
}
