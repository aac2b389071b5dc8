package io.qstress.internal.model;

import io.qstress.api.Command;
import io.qstress.api.Model;
import io.qstress.api.PythonModel;
import io.qstress.internal.text.LentNames;
import io.qstress.internal.text.Secrets;
import java.util.stream.Collectors;

/** What the report and the results call a model. */
public final class ModelName {
    private ModelName() {}

    /** The name that the job gives, or else that of the model's file, class or program. */
    public static String of(Model model) {
        return model.name().orElseGet(() -> ofSource(model.source()));
    }

    private static String ofSource(Model.Source source) {
        if (source instanceof Model.Onnx onnx) {
            return ofFile(onnx.file());
        } else if (source instanceof Model.TreeFile trees) {
            return ofFile(trees.file());
        } else if (source instanceof Model.Pipeline pipeline) {
            return ofFile(pipeline.folder());
        } else if (source instanceof PythonModel python) {
            return ofFile(python.source());
        } else if (source instanceof Model.ScorerClass scorer) {
            return scorer.name();
        } else if (source instanceof Model.ScorerInstance given) {
            Class<?> type = given.scorer().getClass();
            return type.isSynthetic() || type.isAnonymousClass() ? "a Java function" : type.getName();
        } else if (source instanceof Command command) {
            // A later word may be a secret that follows its flag.
            return command.words().stream().limit(2).map(ModelName::ofFile).collect(Collectors.joining(" "));
        }
        return "a SQL expression";
    }

    /** A secret is redacted first, since a slash within it would cut off the key that marks it. */
    private static String ofFile(String path) {
        return LentNames.meaning(path)
                .orElseGet(() -> Secrets.redact(path).replaceFirst("/+$", "").replaceFirst("(?s).*/", ""));
    }
}
