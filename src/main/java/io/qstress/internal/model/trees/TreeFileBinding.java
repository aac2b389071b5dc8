package io.qstress.internal.model.trees;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.boosters.BoosterFile;
import io.qstress.internal.boosters.XgboostFile;
import io.qstress.internal.files.Storage;
import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.InputForm;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.ScoreKind;
import io.qstress.internal.model.TreeSource;
import io.qstress.internal.model.engine.EngineAdapter;
import io.qstress.internal.model.sql.Offsets;
import io.qstress.internal.spark.Field;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import io.qstress.internal.trees.Trees;
import io.qstress.internal.trees.UnreadableTreesException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Binds LightGBM's or XGBoost's own file to a table. It is read on the driver, and needs no Python anywhere. */
public final class TreeFileBinding {
    private TreeFileBinding() {}

    public static Adapter bind(Model.TreeFile source, Binding binding) {
        Model model = binding.model();
        String file = Storage.shown(source.file());
        if (!model.walkTrees()) {
            throw new InvalidJobException(
                    "Cannot use walkTrees = false with model.trees, which has no library to score it. Give the file under model.python.");
        } else if (model.output().isPresent()) {
            throw new InvalidJobException(
                    "Cannot use model.output with model.trees: a booster's file has one output. Remove the key.");
        }
        byte[] bytes = Storage.read(source.file(), binding.hadoop(), BoosterFile.MOST_MEGABYTES);
        try {
            return bind(BoosterFile.read(bytes), ModelIdentity.digest(bytes), source.file(), binding);
        } catch (UnreadableTreesException e) {
            throw new InvalidJobException(
                    "Cannot read the trees in " + file + ": " + e.getMessage()
                            + ". Give the whole file that LightGBM's or XGBoost's save_model wrote, or let the library score it under model.python.",
                    e);
        }
    }

    private static Adapter bind(BoosterFile booster, String digest, String file, Binding binding) {
        String shown = "the trees in " + Storage.shown(file);

        Optional<String> offset = Offsets.of(
                Node.root(shown, Json.object("takesOffset", booster.takesOffset())),
                booster.offsetSign(),
                shown,
                binding);
        TreeFileInputs inputs = TreeFileInputs.bind(booster, "the model in " + Storage.shown(file), binding);
        int rounds = booster instanceof XgboostFile own && own.isOfEstimator() ? own.bestRounds() : 0;
        Trees trees = booster.trees(Lists.map(inputs.forms(), InputForm::input), inputs.columns(), rounds);
        if (rounds == 0) {
            BoosterSigns.ofRounds(booster, binding);
        }
        List<Feature> own = inputs.features();
        BoosterSigns.ofMissingCodes(booster, !booster.names().isEmpty(), false, own, binding);
        List<Feature> offsets = offset.stream()
                .map(given -> Feature.of(given, Feature.Use.NUMBER, binding))
                .toList();
        List<Feature> features = Lists.concat(own, offsets);
        OutputMeaning meaning = meaning(booster, trees, binding);
        TreeEngine engine = TreeEngine.of(
                new TreeSource.Found(trees, inputs.forms(), column(meaning, trees, binding.model()), shown),
                features,
                meaning,
                binding);
        List<Field> uses = Feature.reads(
                Stream.concat(trees.splitInputs().stream().sorted().map(own::get), offsets.stream()));
        Set<Integer> declared = booster.categorical();
        List<Field> categorical = Feature.reads(IntStream.range(0, own.size())
                .filter(f -> declared.contains(f) || inputs.forms().get(f).codes() != null)
                .mapToObj(own::get)
                .filter(Feature::plain));
        ModelIdentity identity = new ModelIdentity("trees", digest, Feature.resolved(own), List.of(file));
        return new EngineAdapter(engine, features, uses, categorical, meaning, identity, TreeSource.NONE);
    }

    private static OutputMeaning meaning(BoosterFile booster, Trees trees, Binding binding) {
        Model model = binding.model();
        int outputs = trees.forest().outputs();
        boolean byColumns = outputs > 1
                && model.outputIndex().isEmpty()
                && (model.positiveClass().isPresent() || model.task().orElse(Task.REGRESSION) != Task.REGRESSION);
        if (booster.classes() == 0 && !byColumns) {
            return OutputMeaning.single(outputs > 1 ? model.outputIndex(0) : model, Task.REGRESSION);
        }
        ScoreKind kind = switch (trees.output().link()) {
            case STEP -> ScoreKind.CLASS;
            case MARGIN, IDENTITY -> ScoreKind.MARGIN;
            default -> ScoreKind.PROBABILITY;
        };
        return OutputMeaning.classifier(binding, OutputMeaning.numbered(Math.max(2, outputs)), kind);
    }

    private static int column(OutputMeaning meaning, Trees trees, Model model) {
        if (meaning.classes().isEmpty()) {
            return trees.forest().outputs() > 1
                    ? OutputMeaning.column(model, trees.forest().outputs(), "the model's output")
                    : 0;
        }
        return meaning.columnOfClass(model);
    }
}
