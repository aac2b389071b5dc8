package io.qstress.internal.model.onnx;

import io.qstress.api.Model;
import io.qstress.internal.model.InputForm;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.TreeSource;
import io.qstress.internal.onnx.GraphColumns;
import io.qstress.internal.onnx.OnnxGraph;
import io.qstress.internal.onnx.TreeEnsemble;
import io.qstress.internal.text.Lists;
import io.qstress.internal.trees.TreeColumn;
import io.qstress.internal.trees.TreeInput;
import io.qstress.internal.trees.Trees;
import io.qstress.internal.trees.UnreadableTreesException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads the tree ensemble that ends an ONNX graph. */
record OnnxTrees(OnnxGraph graph, int bytes, OnnxCall call, OutputMeaning meaning, Model model, String file)
        implements TreeSource {
    /** A graph's lists take some twenty times their bytes while they are read. */
    private static final int MOST_BYTES = 40 << 20;

    @Override
    public Optional<Found> read() {
        if (!TreeEnsemble.isIn(graph)) {
            return Optional.empty();
        } else if (bytes > MOST_BYTES) {
            throw new UnreadableTreesException("its file is larger than " + (MOST_BYTES >> 20) + " MB");
        }
        List<InputForm> forms = new ArrayList<>();
        List<TreeInput> inputs = new ArrayList<>();
        Map<String, List<TreeColumn>> tensors = new HashMap<>();
        Map<Integer, List<String>> texts = new HashMap<>();
        for (OnnxCall.Input tensor : call.inputs()) {
            tensors.put(tensor.name(), Lists.indexed(tensor.width(), place -> TreeColumn.of(tensor.first() + place)));
            for (int f = tensor.first(); f < tensor.first() + tensor.width(); f++) {
                InputForm form = form(tensor, f);
                if (form.codes() != null) {
                    texts.put(f, form.codes().texts());
                }
                forms.add(form);
                inputs.add(
                        form.bits() > 0
                                ? form.input()
                                        .refusing(TreeInput.Oddity.MISSING)
                                        .refusing(TreeInput.Oddity.FRACTION)
                                : form.input());
            }
        }
        Trees trees = TreeEnsemble.read(graph, call.outputs(), new GraphColumns(graph, inputs, tensors, texts));
        int column = meaning.classes().isEmpty() ? model.outputIndex().orElse(0) : meaning.columnOfClass(model);
        return Optional.of(new Found(trees, forms, column, "the ONNX model " + file));
    }

    private InputForm form(OnnxCall.Input tensor, int feature) {
        return switch (tensor.type()) {
            case STRING -> InputForm.text(call.vocabularies().get(feature));
            case FLOAT -> InputForm.DOUBLE;
            case INT32, INT64 -> InputForm.whole(Byte.SIZE * tensor.type().size);
            default -> throw new UnreadableTreesException("its input " + tensor.name() + " is of doubles or booleans");
        };
    }
}
