package io.qstress.internal.model.pipeline;

import io.qstress.internal.text.LentNames;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.spark.ml.PipelineModel;

/** Fitted pipelines that a notebook has in memory. A job names one by a URI, for as long as it is lent. */
public final class LentPipelines {
    private static final Map<String, PipelineModel> LENT = new ConcurrentHashMap<>();

    private LentPipelines() {}

    public static String lend(PipelineModel pipeline) {
        String name = LentNames.PIPELINE + UUID.randomUUID();
        LENT.put(name, pipeline);
        return name;
    }

    public static void takeBack(String name) {
        LENT.remove(name);
    }

    static Optional<PipelineModel> named(String name) {
        return Optional.ofNullable(LENT.get(name));
    }
}
