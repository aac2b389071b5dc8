package io.qstress.internal.model.feeding;

import io.qstress.api.Model;
import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.InputForm;
import io.qstress.internal.model.TreeSource;
import io.qstress.internal.model.engine.EngineAdapter;
import io.qstress.internal.model.trees.TreeEngine;
import io.qstress.internal.spark.Field;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.trees.SplitProbes;
import io.qstress.internal.trees.Trees;
import io.qstress.internal.trees.UnreadableTreesException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StringType;
import org.jspecify.annotations.Nullable;

/**
 * A model as it will be scored: by walking its trees, once those have given the scores and decisions of its own library on the table's
 * first rows and on rows that are moved onto its splits; and else by that library.
 */
record TreeTakeover(Adapter adapter, BoundModel.ScoredBy scoredBy) {
    private static final int MOST_PROBES = 2000;
    private static final int LEAST_PROBES = 200;
    private static final int MOST_CELLS = 100_000;

    static TreeTakeover of(Adapter library, Binding binding) {
        if (binding.model().source() instanceof Model.TreeFile) {
            return new TreeTakeover(library, BoundModel.ScoredBy.TREES);
        }
        try {
            Optional<TreeSource.Found> found =
                    binding.model().walkTrees() ? library.trees().read() : Optional.empty();
            if (found.isEmpty()) {
                return new TreeTakeover(library, BoundModel.ScoredBy.LIBRARY);
            }
            Adapter walked = checked(library, found.get(), binding);
            library.trees().retire();
            return new TreeTakeover(walked, BoundModel.ScoredBy.TREES);
        } catch (UnreadableTreesException e) {
            return new TreeTakeover(library, new BoundModel.ScoredBy(false, e.getMessage()));
        }
    }

    private static Adapter checked(Adapter library, TreeSource.Found found, Binding binding) {
        List<Feature> features =
                library instanceof EngineAdapter own ? own.features() : Lists.map(library.reads(), TreeTakeover::plain);
        TreeEngine engine = TreeEngine.of(found, features, library.meaning(), binding);
        EngineAdapter walked = new EngineAdapter(
                engine,
                features,
                library.uses(),
                library.categorical(),
                library.meaning(),
                library.identity(),
                TreeSource.NONE);
        EngineTrial first = EngineTrial.of(walked, binding);
        List<Row> rows = probes(first, engine, found.trees());
        Trial theirs = library instanceof EngineAdapter own
                ? new EngineTrial(own, binding, first.layout(), rows)
                : PlanTrial.onDoubles(library, binding, rows);
        List<Trial.Question> all = List.of(Trial.Question.of(IntStream.range(0, rows.size()), true));
        Trial.Answer expected = theirs.ask(all).get(0);
        Trial.Answer given =
                new EngineTrial(walked, binding, first.layout(), rows).ask(all).get(0);
        Optional<String> difference = expected.failed() || given.failed()
                ? Optional.of("it fails on rows that are made up to try its splits")
                : difference(
                        given,
                        expected,
                        engine.trees(),
                        binding.model().threshold().isEmpty());
        if (difference.isPresent()) {
            engine.forest().destroy();
            throw new UnreadableTreesException(difference.get());
        }
        return walked;
    }

    /** A column that a pipeline reads. */
    private static Feature plain(Field field) {
        boolean text = field.type() instanceof StringType;
        return new Feature(
                field.name(), text ? null : field.value(), text ? field.value() : null, List.of(field), true);
    }

    /** The first rows, and then copies of them that are each moved along the splits of one path down a tree. */
    private static List<Row> probes(EngineTrial first, TreeEngine engine, Trees trees) {
        List<Row> rows = new ArrayList<>(first.rows());
        int count = first.rows().isEmpty()
                ? 0
                : Math.max(
                        LEAST_PROBES,
                        Math.min(MOST_PROBES, MOST_CELLS / engine.forms().size()));
        Random random = new Random(1);
        for (int probe = 0; probe < count; probe++) {
            Row row = first.rows().get(probe % first.rows().size());
            @Nullable Object[] cells = new Object[row.length()];
            Arrays.setAll(cells, row::get);
            for (SplitProbes.Setting setting : SplitProbes.path(trees, random)) {
                InputForm form = engine.forms().get(setting.input());
                double value = form.nearest(setting.value(), setting.above());
                if (trees.inputs()
                        .get(setting.input())
                        .refusal(new double[] {value}, 1)
                        .isEmpty()) {
                    cells[engine.place(first.layout(), setting.input())] = form.cell(value);
                }
            }
            rows.add(RowFactory.create(cells));
        }
        return rows;
    }

    /** @param decides whether the model's own decisions count, as they do unless the job has a threshold */
    private static Optional<String> difference(
            Trial.Answer given, Trial.Answer expected, Trees trees, boolean decides) {
        int[] differing = Lists.indexes(
                given.scores.length,
                i -> !agree(given.scores[i], expected.scores[i], trees)
                        || (decides && !given.decisions[i].equals(expected.decisions[i])));
        if (differing.length == 0) {
            return Optional.empty();
        }
        int row = differing[0];
        String how = agree(given.scores[row], expected.scores[row], trees)
                ? "another decision"
                : Numbers.exact(given.scores[row]) + " for its " + Numbers.exact(expected.scores[row]);
        return Optional.of("its trees differ from its library on " + Numbers.count(differing.length) + " of "
                + Numbers.count(given.scores.length) + " trial rows, and give " + how + " on the first");
    }

    private static boolean agree(double given, double expected, Trees trees) {
        return Double.compare(given, expected) == 0 || Math.abs(given - expected) <= trees.rounding(expected);
    }
}
