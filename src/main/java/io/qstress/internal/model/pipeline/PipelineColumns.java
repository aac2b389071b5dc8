package io.qstress.internal.model.pipeline;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.model.InputForm;
import io.qstress.internal.model.Vocabulary;
import io.qstress.internal.spark.Field;
import io.qstress.internal.text.Lists;
import io.qstress.internal.trees.ColumnStep;
import io.qstress.internal.trees.TreeColumn;
import io.qstress.internal.trees.TreeInput;
import io.qstress.internal.trees.UnreadableTreesException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.feature.ImputerModel;
import org.apache.spark.ml.feature.IndexToString;
import org.apache.spark.ml.feature.OneHotEncoderModel;
import org.apache.spark.ml.feature.StringIndexerModel;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.StringType;

/** Follows a table's columns through a pipeline's indexers, one-hot encoders, imputers and assemblers, as steps that trees can repeat. */
final class PipelineColumns {
    private final PipelineFeed feed;
    private final List<InputForm> forms = new ArrayList<>();
    private List<TreeInput> inputs = new ArrayList<>();

    /** What each column of the frame holds so far: one number, or a vector's. */
    private final Map<String, List<TreeColumn>> made = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

    /** The inputs that some stage takes for numbers. */
    private final Set<Integer> numbers = new HashSet<>();

    PipelineColumns(PipelineFeed feed) {
        this.feed = feed;
        for (Field field : feed.reads()) {
            if (!(field.numeric() || field.type() instanceof StringType || field.type() instanceof BooleanType)) {
                throw new UnreadableTreesException("its input " + field.name() + " is neither a number nor text");
            }
            made.put(field.name(), List.of(TreeColumn.of(forms.size())));
            forms.add(field.type() instanceof BooleanType ? InputForm.whole(1) : InputForm.DOUBLE);
            inputs.add(TreeInput.NUMBER);
        }
    }

    List<InputForm> forms() {
        return forms;
    }

    List<TreeInput> inputs() {
        return inputs;
    }

    /** The numbers in a column of the frame. */
    List<TreeColumn> numbers(String name) {
        List<TreeColumn> columns = made.get(name);
        if (columns == null) {
            throw new UnreadableTreesException("it reads " + name + ", which a stage makes that is not followed");
        }
        for (TreeColumn column : Lists.filter(columns, own -> own.steps().isEmpty())) {
            numbers.add(column.input());
            requireOneUse(column.input());
        }
        return columns;
    }

    private void requireOneUse(int input) {
        if (numbers.contains(input) && forms.get(input).codes() != null) {
            throw new UnreadableTreesException(
                    "it takes " + feed.reads().get(input).name() + " both for a number and for categories");
        }
    }

    void follow(Transformer stage) {
        List<String> from = PipelineStages.inputs(stage);
        List<String> to = PipelineStages.outputs(stage);
        if (stage instanceof VectorAssembler assembler
                && !assembler.getHandleInvalid().equals("skip")) {
            List<TreeColumn> all = Lists.flatMap(from, this::numbers);
            made.put(assembler.getOutputCol(), all);
            inputs = assembler.getHandleInvalid().equals("error") ? TreeInput.refusingMissing(inputs, all) : inputs;
        } else if (stage instanceof StringIndexerModel indexer) {
            // The label's indexer finds no column.
            IntStream.range(0, from.size())
                    .filter(i -> made.containsKey(from.get(i)))
                    .forEach(i -> made.put(to.get(i), List.of(index(indexer, i, from.get(i)))));
        } else if (stage instanceof OneHotEncoderModel encoder) {
            IntStream.range(0, from.size())
                    .forEach(i -> made.put(
                            to.get(i), encode(encoder, i, numbers(from.get(i)).get(0))));
        } else if (stage instanceof ImputerModel imputer) {
            Row fills = imputer.surrogateDF().head();
            IntStream.range(0, from.size())
                    .forEach(i -> made.put(
                            to.get(i),
                            List.of(impute(
                                    from.get(i),
                                    imputer.getMissingValue(),
                                    fills.getDouble(fills.fieldIndex(from.get(i)))))));
        } else if (!(stage instanceof IndexToString)) {
            throw new UnreadableTreesException("it has a " + stage.getClass().getSimpleName() + " before its trees");
        }
    }

    private TreeColumn index(StringIndexerModel indexer, int i, String name) {
        TreeColumn column = requireNonNull(made.get(name)).get(0);
        int input = column.input();
        if (!column.steps().isEmpty() || !forms.get(input).equals(InputForm.DOUBLE)) {
            throw new UnreadableTreesException(
                    "it indexes " + name + ", which is a boolean or has been through another stage");
        }
        Vocabulary vocabulary = feed.vocabulary(indexer, i);
        InputForm form = InputForm.text(vocabulary);
        forms.set(input, form);
        requireOneUse(input);
        List<String> labels = List.of(indexer.labelsArray()[i]);
        TreeColumn indexed = column.then(
                requireNonNull(form.codes()).placesAmong(labels, vocabulary.strict() ? Double.NaN : labels.size()));
        inputs.set(input, form.input());
        inputs = TreeInput.refusingMissing(inputs, List.of(indexed));
        return indexed;
    }

    /** An encoder that keeps invalid values has one more category for them. */
    private List<TreeColumn> encode(OneHotEncoderModel encoder, int i, TreeColumn column) {
        if (forms.get(column.input()).codes() == null) {
            throw new UnreadableTreesException("its OneHotEncoder takes a number that no indexer made");
        }
        int size = encoder.categorySizes()[i];
        int width = size + (encoder.getHandleInvalid().equals("keep") ? 1 : 0) - (encoder.getDropLast() ? 1 : 0);
        TreeColumn capped = column.then(ColumnStep.of(ColumnStep.Op.CLIP, 0, size));
        return Lists.indexed(width, k -> capped.then(ColumnStep.lookup(Map.of((double) k, 1.0), 0, 0)));
    }

    /** An imputer casts its result to its input's type, which changes where a column of whole numbers moves. */
    private TreeColumn impute(String name, double code, double fill) {
        TreeColumn column = numbers(name).get(0);
        if (!(feed.reads().get(column.input()).type() instanceof DoubleType) || !Double.isNaN(code)) {
            throw new UnreadableTreesException("its Imputer fills " + name + " otherwise than as doubles with NaN");
        }
        return column.then(ColumnStep.of(ColumnStep.Op.REPLACE, Double.NaN, fill));
    }
}
