package io.qstress.internal.model.onnx;

import static java.util.Objects.requireNonNull;

import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.internal.files.Storage;
import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.engine.Engine;
import io.qstress.internal.model.engine.EngineAdapter;
import io.qstress.internal.model.engine.ModelBytes;
import io.qstress.internal.onnx.FeatureLineage;
import io.qstress.internal.onnx.OnnxGraph;
import io.qstress.internal.spark.Field;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Secrets;
import java.util.List;
import java.util.stream.IntStream;

/** Works out, on the driver, how an ONNX model is fed and how it is read. */
public final class OnnxBinding {
    private static final int MOST_MEGABYTES = 1900;

    private OnnxBinding() {}

    public static Adapter bind(Model.Onnx onnx, Binding binding) {
        byte[] bytes = Storage.read(onnx.file(), binding.hadoop(), MOST_MEGABYTES);
        String file = Secrets.redact(onnx.file());
        try (OrtSession session = OnnxRuntime.open(bytes)) {
            OnnxGraph graph = new OnnxGraph(bytes);
            OnnxInputs inputs =
                    OnnxInputs.bind(List.copyOf(session.getInputInfo().values()), graph.featureNames(), file, binding);
            OnnxOutputs outputs = OnnxOutputs.choose(session.getOutputInfo(), graph, file, binding.model());
            FeatureLineage lineage = inputs.lineage(graph);
            List<Feature> features = inputs.features();
            String tensor = outputs.scoreTensor();
            OnnxCall tried =
                    new OnnxCall(inputs.tensors(), inputs.vocabularies(lineage, binding), tensor, outputs.label());
            boolean hidden = tensor != null && !session.getOutputNames().contains(tensor);
            byte[] sent = hidden ? graph.withOutput(requireNonNull(tensor)) : bytes;
            OnnxTrial trial;
            try (OrtSession other = hidden ? OnnxRuntime.open(sent) : null) {
                trial = OnnxTrial.run(tried, other != null ? other : session, features, binding);
            }
            OnnxOutputs.Understood found = outputs.understand(trial, binding);
            OnnxCall call = found.labelled() ? tried : new OnnxCall(tried.inputs(), tried.vocabularies(), tensor, null);
            OutputMeaning meaning = found.meaning();
            Engine engine = new OnnxEngine(ModelBytes.of(binding, sent), call, trial.width(), meaning, found.reading());
            List<Field> uses =
                    Feature.reads(lineage.reaching(call.outputs()).stream().mapToObj(features::get));
            List<Field> categorical = Feature.reads(IntStream.range(0, features.size())
                    .filter(f -> features.get(f).plain() && lineage.encoder(f).isPresent())
                    .mapToObj(features::get));
            String digest = ModelIdentity.digest(bytes);
            ModelIdentity identity =
                    new ModelIdentity("onnx", digest, Feature.resolved(features), List.of(onnx.file()));
            return new EngineAdapter(
                    engine,
                    features,
                    uses,
                    categorical,
                    meaning,
                    identity,
                    new OnnxTrees(graph, bytes.length, call, meaning, binding.model(), file));
        } catch (OrtException e) {
            throw new InvalidJobException(
                    "Cannot load the ONNX model " + file + ": " + Failures.reason(e)
                            + " Export it again, as one file with its weights inside.",
                    e);
        }
    }
}
