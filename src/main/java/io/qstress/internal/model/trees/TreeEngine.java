package io.qstress.internal.model.trees;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.ModelFailedException;
import io.qstress.internal.block.BlockColumn;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.BlockModel;
import io.qstress.internal.model.CategoryCodes;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.InputForm;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.ScoreKind;
import io.qstress.internal.model.TreeSource;
import io.qstress.internal.model.engine.Engine;
import io.qstress.internal.model.engine.Predictions;
import io.qstress.internal.model.engine.RowBatch;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.trees.Forest;
import io.qstress.internal.trees.TreeColumn;
import io.qstress.internal.trees.TreeInput;
import io.qstress.internal.trees.TreeOutput;
import io.qstress.internal.trees.TreeScorer;
import io.qstress.internal.trees.Trees;
import io.qstress.internal.trees.UnreadableTreesException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.spark.broadcast.Broadcast;

/**
 * Scores rows by walking a model's trees.
 *
 * @param names the features' names
 * @param shown what messages call the model
 * @param jobsFault whether a value that the model refuses makes the job wrong. Else the model has failed, as its library would
 */
public record TreeEngine(
        Broadcast<Forest> forest,
        List<TreeInput> inputs,
        List<TreeColumn> columns,
        TreeOutput output,
        List<InputForm> forms,
        TreeScorer.Request request,
        OutputMeaning meaning,
        List<String> names,
        String shown,
        boolean jobsFault)
        implements Engine {
    private static final int BATCH = 1024;

    /** The model's trees in place of what else would score it. */
    public static TreeEngine of(
            TreeSource.Found found, List<Feature> features, OutputMeaning meaning, Binding binding) {
        Trees trees = found.trees();
        TreeOutput output = trees.output()
                .pairing(meaning.classes().size() == 2 && trees.forest().outputs() == 1);
        int width = output.paired() ? 2 : trees.forest().outputs();
        if (found.column() >= width
                || (!meaning.classes().isEmpty() && meaning.classes().size() != width)) {
            throw new UnreadableTreesException("its trees do not have an output for each of its scores");
        }
        TreeScorer.Request request = new TreeScorer.Request(
                meaning.classes().isEmpty() ? Math.max(0, found.column()) : found.column(),
                features.size() > trees.inputs().size(),
                null);
        List<InputForm> forms = Lists.concat(found.forms(), request.offset() ? List.of(InputForm.DOUBLE) : List.of());
        return new TreeEngine(
                Stages.context(binding.table().rows()).broadcast(trees.forest()),
                trees.inputs(),
                trees.columns(),
                output,
                forms,
                request,
                meaning,
                Lists.map(features, Feature::name),
                found.shown(),
                binding.model().source() instanceof Model.Pipeline
                        || binding.model().source() instanceof Model.Onnx);
    }

    public Trees trees() {
        return new Trees(inputs, columns, forest.value(), output);
    }

    @Override
    public int batchSize() {
        return BATCH;
    }

    @Override
    public TextUse textUse(int feature) {
        return TextUse.SETTLED;
    }

    @Override
    public Optional<BlockModel> atOnce(RowBatch.Layout layout, Map<Integer, BlockColumn> moved) {
        int[] places =
                IntStream.range(0, forms.size()).map(f -> place(layout, f)).toArray();
        return Optional.of(new TreeScoring(this, places, moved, request));
    }

    /** Where the trees read a feature among the fetched values; -1 for text that they have no use for. */
    public int place(RowBatch.Layout layout, int feature) {
        return (forms.get(feature).codes() != null ? layout.texts() : layout.numbers())[feature];
    }

    @Override
    public Session open() {
        TreeScorer scorer = TreeScorer.plain(trees(), request);
        boolean[] read = read();
        return batch -> {
            int rows = batch.size();
            double[][][] values = new double[forms.size()][1][];
            for (int f = 0; f < values.length; f++) {
                CategoryCodes codes = forms.get(f).codes();
                values[f][0] = !read[f]
                        ? new double[rows]
                        : codes == null
                                ? batch.numbers(f)
                                : Arrays.stream(batch.texts(f))
                                        .mapToDouble(codes::code)
                                        .toArray();
                check(f, values[f][0], rows);
            }
            Predictions predictions = new Predictions(new double[rows]);
            int[] chosen = new int[rows];
            scorer.score(values, rows, new double[][] {predictions.scores()}, new int[][] {chosen});
            asClasses(predictions.scores(), chosen, rows);
            for (int i = 0; i < rows; i++) {
                predictions.positive()[i] = chosen[i] == meaning.positive();
                predictions.classes()[i] =
                        meaning.classes().isEmpty() ? null : meaning.classes().get(chosen[i]);
            }
            return predictions;
        };
    }

    /** For each feature, whether a score or a refusal can depend on it. */
    boolean[] read() {
        boolean[] read = new boolean[forms.size()];
        for (int f = 0; f < read.length; f++) {
            read[f] = f >= inputs.size() || inputs.get(f).refusesAny();
        }
        columns.forEach(column -> read[column.input()] = true);
        return read;
    }

    /** Where the model gives only its decision, the score is 1 or 0; or among several classes, the class's number, or 1 for a word. */
    void asClasses(double[] scores, int[] chosen, int rows) {
        if (meaning.kind() != ScoreKind.CLASS || meaning.classes().isEmpty()) {
            return;
        }
        List<String> classes = meaning.classes();
        double[] ofClass = Numbers.array(
                classes.size(),
                k -> request.column() >= 0
                        ? (k == request.column() ? 1 : 0)
                        : classes.get(k).matches("-?\\d+") ? Double.parseDouble(classes.get(k)) : 1);
        for (int i = 0; i < rows; i++) {
            scores[i] = Double.isNaN(scores[i]) ? Double.NaN : ofClass[chosen[i]];
        }
    }

    /** Fails where the model's own library would, so that no row is scored which the model could not score in production. */
    void check(int feature, double[] values, int rows) {
        TreeInput.Oddity found = feature < inputs.size()
                ? inputs.get(feature).refusal(values, rows).orElse(null)
                : null;
        if (found == null) {
            return;
        }
        String message = "Cannot score with " + shown + ": " + names.get(feature) + " has "
                + switch (found) {
                    case MISSING ->
                        "a missing value, which the model refuses. Leave such rows out with input.where, or fit the model with an imputer.";
                    case INFINITE ->
                        "an infinite value, which the model refuses. Leave such rows out with input.where.";
                    case FRACTION ->
                        "a fraction, and the model takes whole numbers there. Set round = true where the column is perturbed, or round it in model.features.";
                    case UNKNOWN_CATEGORY ->
                        "a category that the model refuses. Leave such rows out with input.where, or fit the model's encoder to accept them.";
                };
        throw jobsFault ? new InvalidJobException(message) : new ModelFailedException(message, null);
    }
}
