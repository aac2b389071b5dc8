package io.qstress.internal.job;

import io.qstress.api.Command;
import io.qstress.api.Favourable;
import io.qstress.api.Model;
import io.qstress.api.PythonModel;
import io.qstress.api.Shapley;
import io.qstress.api.Task;
import io.qstress.internal.files.Storage;
import io.qstress.internal.text.LentNames;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** The keys {@code model} and {@code shapley}. */
record ModelKeys(Places places) {
    private static final int USUAL_TIMEOUT = 600;
    private static final double USUAL_TOLERANCE = 1e-6;

    Model model(Node node) {
        List<String> keys = new ArrayList<>(Lists.words("""
                sql onnx pipeline class command python trees name features task output positiveClass threshold label
                positiveLabel missingText outputIndex transform offset reconcile grades gradeNames favourable walkTrees"""));
        keys.addAll(node.get("command").present() ? List.of("files", "header", "timeout", "directory") : List.of());
        keys.addAll(node.get("python").present() ? List.of("interpreter", "files", "threads", "timeout") : List.of());
        Model model = switch (node.only(keys.toArray(String[]::new))
                .oneOf("sql", "onnx", "pipeline", "class", "command", "python", "trees")) {
            case "sql" -> Model.sql(node.get("sql").text());
            case "onnx" -> Model.onnx(places.path(node.get("onnx")));
            case "pipeline" -> Model.pipeline(places.path(node.get("pipeline")));
            case "trees" -> Model.trees(places.path(node.get("trees")));
            case "class" -> Model.scorerClass(node.get("class").text());
            case "python" -> Model.python(python(node));
            default -> Model.command(command(node));
        };
        model = node.get("name").update(model, (m, name) -> m.name(name.text()));
        model = node.get("features").update(model, (m, features) -> m.features(features.texts()));
        model = node.get("walkTrees").update(model, (m, allowed) -> m.walkTrees(allowed.flag()));
        model = node.get("task").update(model, (m, task) -> m.task(task.choice(Task.class)));
        model = node.get("output").update(model, (m, output) -> m.output(output.text()));
        model = node.get("outputIndex").update(model, (m, index) -> m.outputIndex(index.integer()));
        model = node.get("offset").update(model, (m, offset) -> m.offset(offset.text()));
        model = node.get("transform").update(model, (m, transform) -> m.transform(transform.text()));
        model = node.get("reconcile").update(model, ModelKeys::reconcile);
        model = node.get("grades").update(model, (m, grades) -> m.grades(grades.numbers()));
        model = node.get("gradeNames").update(model, (m, names) -> m.gradeNames(names.texts()));
        model = node.get("favourable").update(model, (m, side) -> m.favourable(side.choice(Favourable.class)));
        model = node.get("positiveClass").update(model, (m, name) -> m.positiveClass(name.text()));
        model = node.get("threshold").update(model, (m, threshold) -> m.threshold(threshold.number()));
        model = node.get("label").update(model, (m, label) -> m.label(label.text()));
        model = node.get("positiveLabel").update(model, (m, value) -> m.positiveLabel(value.text()));
        return node.get("missingText").update(model, (m, text) -> m.missingText(text.text()));
    }

    private static Model reconcile(Model model, Node node) {
        String column = node.only("column", "within").get("column").text();
        return model.reconcile(column, node.get("within").or(USUAL_TOLERANCE).number());
    }

    private Command command(Node node) {
        return Command.of(node.get("command").texts().toArray(String[]::new))
                .directory(Storage.path(places.path(node.get("directory").or(places.localFolder())))
                        .toUri()
                        .getPath())
                .files(Lists.map(node.get("files").items(), places::path))
                .header(node.get("header").or(false).flag())
                .timeout(timeout(node));
    }

    private static Duration timeout(Node node) {
        return Duration.ofMillis(
                (long) (1000 * node.get("timeout").or(USUAL_TIMEOUT).number()));
    }

    private PythonModel python(Node node) {
        LentNames.refuseExplained(node.get("python"), "Save the estimator with joblib.dump, and name that file.");
        PythonModel model = PythonModel.of(places.path(node.get("python")))
                .files(Lists.map(node.get("files").items(), places::path))
                .threads(node.get("threads").or(1).integer())
                .timeout(timeout(node));
        return node.get("interpreter").update(model, (m, interpreter) -> m.interpreter(places.program(interpreter)));
    }

    static Shapley shapley(Node node) {
        node.only("columns", "method", "neighbours", "rows", "variance", "outer", "inner", "permutations");
        Shapley shapley = Shapley.of(node.get("columns").texts().toArray(String[]::new));
        shapley = node.get("method").update(shapley, (s, method) -> s.method(method.choice(Shapley.Method.class)));
        shapley = node.get("neighbours").update(shapley, (s, count) -> s.neighbours(count.integer()));
        shapley = node.get("rows").update(shapley, (s, count) -> s.rows(count.integer()));
        shapley = node.get("variance").update(shapley, (s, count) -> s.variance(count.integer()));
        shapley = node.get("outer").update(shapley, (s, count) -> s.outer(count.integer()));
        shapley = node.get("inner").update(shapley, (s, count) -> s.inner(count.integer()));
        return node.get("permutations").update(shapley, (s, count) -> s.permutations(count.integer()));
    }
}
