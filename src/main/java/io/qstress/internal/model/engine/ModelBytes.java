package io.qstress.internal.model.engine;

import io.qstress.internal.model.Binding;
import io.qstress.internal.spark.Stages;
import java.io.Serializable;
import java.util.function.Function;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/** A model's bytes, as a broadcast carries them. A JVM gets one copy of a broadcast, so it loads the model once. */
public final class ModelBytes implements Serializable {

    private final byte[] bytes;
    private transient @Nullable Object loaded;

    private ModelBytes(byte[] bytes) {
        this.bytes = bytes;
    }

    public static Broadcast<ModelBytes> of(Binding binding, byte[] bytes) {
        return Stages.context(binding.table().rows()).broadcast(new ModelBytes(bytes));
    }

    public synchronized <T> T load(Class<T> type, Function<byte[], T> loader) {
        if (loaded == null) {
            loaded = loader.apply(bytes);
        }
        return type.cast(loaded);
    }
}
