package io.qstress.internal.cli;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.MissingPath;
import io.qstress.internal.files.Storage;
import java.io.IOException;
import java.util.Locale;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** Tells a model's kind from its file or folder. */
public final class ModelFiles {
    private ModelFiles() {}

    /** The key of {@code model} that takes a path. Only a file that is named as a pickle goes to Python, since loading one runs the code in it. */
    public static String key(String path, Configuration hadoop) {
        String name = path.toLowerCase(Locale.ROOT);
        if (name.matches("(?s).*\\.py(:\\w+)?")) {
            return "python";
        }
        try {
            Path place = Storage.path(path);
            FileSystem system = Storage.system(place, hadoop);
            if (!system.exists(place)) {
                throw MissingPath.refusal("the model " + Storage.shown(path), system, place, "Check the path.");
            } else if (system.getFileStatus(place).isDirectory()) {
                return system.exists(new Path(place, "MLmodel")) ? "python" : "pipeline";
            }
        } catch (IOException e) {
            throw Storage.failure("read", path, e);
        }
        return switch (name.substring(name.lastIndexOf('.') + 1)) {
            case "onnx" -> "onnx";
            case "pkl", "pickle", "joblib", "sav", "cbm", "gz" -> "python";
            case "txt", "json", "ubj", "model", "bst", "lgb", "xgb" -> "trees";
            default ->
                throw new InvalidJobException(
                        "Cannot tell what kind of model " + Storage.shown(path)
                                + " is from its name. Give it under the key of its kind: model.python, model.trees or model.onnx.");
        };
    }
}
