package io.qstress.internal.model.trees;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.boosters.BoosterFile;
import io.qstress.internal.boosters.LightGbmFile;
import io.qstress.internal.boosters.XgboostFile;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.CategoryCheck;
import io.qstress.internal.model.CategoryCodes;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.InputForm;
import io.qstress.internal.model.InputPairing;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.Vocabulary;
import io.qstress.internal.spark.DistinctTexts;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import io.qstress.internal.trees.TreeColumn;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;

/**
 * How a table feeds a booster's own file.
 *
 * @param columns what the booster gets for each of its inputs
 */
record TreeFileInputs(List<Feature> features, List<InputForm> forms, List<TreeColumn> columns) {
    private static final String REMEDY =
            " Give the file under model.python, with a pandas frame that has those categories.";

    /** Pairs the inputs with the table's columns, and holds every row against any categories. */
    static TreeFileInputs bind(BoosterFile booster, String shown, Binding binding) {
        Node described = Node.root(shown, Json.object("names", booster.names(), "count", booster.count(), "spare", 0));
        List<String> sources = Lists.map(InputPairing.of(described, shown, binding), InputPairing.Input::source);
        List<Feature> asTexts = Lists.map(sources, source -> Feature.of(source, Feature.Use.TEXT, binding));
        Set<Integer> texts = IntStream.range(0, sources.size())
                .filter(f -> asTexts.get(f).number() == null)
                .boxed()
                .collect(Collectors.toSet());
        Map<Integer, List<String>> known = booster instanceof XgboostFile own
                ? recorded(own, sources, texts, shown, binding)
                : placed((LightGbmFile) booster, sources, texts, shown, binding);
        TreeFileInputs inputs = new TreeFileInputs(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
        List<CategoryCheck.Encoded> encoded = new ArrayList<>();
        for (int f = 0; f < sources.size(); f++) {
            List<String> categories = known.get(f);
            Feature feature = asTexts.get(f);
            if (categories != null) {
                Vocabulary vocabulary =
                        Vocabulary.ofPandas(categories, true, binding.model().missingText(), false);
                encoded.add(new CategoryCheck.Encoded(feature.name(), feature.asText(), vocabulary, false));
                inputs.add(feature, InputForm.text(vocabulary), categories);
            } else if (texts.contains(f) && holdsFlags(feature, binding)) {
                inputs.add(feature, InputForm.FLAG_WORDS, CategoryCodes.FLAGS.texts());
            } else {
                inputs.add(Feature.of(sources.get(f), Feature.Use.NUMBER, binding), InputForm.DOUBLE, List.of());
            }
        }
        CategoryCheck.run(binding.table().rows(), encoded, binding.warn());
        return inputs;
    }

    /** A booster gets a category as its place in its list, and any other text as a missing value. */
    private void add(Feature feature, InputForm form, List<String> categories) {
        TreeColumn column = TreeColumn.of(features.size());
        columns.add(form.codes() == null ? column : column.then(form.codes().placesAmong(categories, Double.NaN)));
        features.add(feature);
        forms.add(form);
    }

    /** pandas reads a column of only True and False as booleans. */
    private static boolean holdsFlags(Feature feature, Binding binding) {
        Column flag = functions
                .lower(feature.asText())
                .isin(CategoryCodes.FLAGS.texts().toArray());
        return binding.survey(List.of(functions.count(functions.when(functions.not(flag), 1))))
                        .getLong(0)
                == 0;
    }

    /** Without a record of an input's categories, only the user can say that a column holds their places. */
    private static Map<Integer, List<String>> recorded(
            XgboostFile booster, List<String> sources, Set<Integer> texts, String shown, Binding binding) {
        Map<Integer, List<String>> known = new HashMap<>(booster.categories());
        boolean vouched =
                booster.names().isEmpty() || !binding.model().features().isEmpty();
        known.forEach((f, categories) -> {
            if (categories.isEmpty() && (texts.contains(f) || !vouched)) {
                throw new InvalidJobException(
                        "Cannot give " + sources.get(f) + " to " + shown
                                + ": it was fitted on categories there, and does not record them."
                                + " Fit it with XGBoost 3.1 or later, or list the inputs in model.features, with an expression that gives each category's code.");
            }
        });
        known.values().removeIf(List::isEmpty);
        return known;
    }

    /**
     * LightGBM lists the categories of each pandas column that had some, in order, but not which columns those were. Three choices are tried in turn: the
     * inputs that it splits as categories together with those that are text, the text inputs alone, and the split ones alone.
     */
    private static Map<Integer, List<String>> placed(
            LightGbmFile booster, List<String> sources, Set<Integer> texts, String shown, Binding binding) {
        List<List<String>> lists = booster.categoryLists();
        double[] greatest = booster.greatestPlaces();
        Set<Integer> declared = booster.categorical();
        for (Collection<Integer> choice : List.of(Lists.concat(declared, texts), texts, declared)) {
            List<Integer> places = List.copyOf(new TreeSet<>(choice));
            if (places.size() == lists.size()
                    && IntStream.range(0, lists.size())
                            .allMatch(
                                    k -> greatest[places.get(k)] < lists.get(k).size())) {
                Map<Integer, List<String>> placed =
                        IntStream.range(0, lists.size()).boxed().collect(Collectors.toMap(places::get, lists::get));
                List<List<String>> ofNumbers =
                        Lists.map(Lists.filter(places, f -> !texts.contains(f)), f -> requireNonNull(placed.get(f)));
                Optional<String> rival = rival(
                        ofNumbers,
                        Lists.indexes(sources.size(), f -> !placed.containsKey(f) && !texts.contains(f)),
                        greatest,
                        sources,
                        binding);
                if (rival.isPresent()) {
                    throw new InvalidJobException("Cannot feed " + shown + ": it does not record whether " + rival.get()
                            + " had pandas categories in fitting, and its values suggest so." + REMEDY);
                }
                return placed;
            }
        }
        if (lists.isEmpty()) {
            return Map.of();
        }
        throw new InvalidJobException("Cannot feed " + shown + ": it was fitted on " + lists.size()
                + " columns of pandas categories, and does not record which they all were." + REMEDY);
    }

    /**
     * One of some other inputs that may be the true owner of a list of numbers. The booster saw only places in the list there, and the table
     * holds only the list's numbers there, which either reach beyond those places or could fill them all.
     */
    private static Optional<String> rival(
            List<List<String>> lists, int[] others, double[] greatest, List<String> sources, Binding binding) {
        List<List<String>> telling = Lists.filter(lists, list -> !list.equals(OutputMeaning.numbered(list.size())));
        List<Integer> fitting = Arrays.stream(others)
                .filter(f -> greatest[f] >= 0 && telling.stream().anyMatch(list -> greatest[f] < list.size()))
                .boxed()
                .toList();
        if (fitting.isEmpty()) {
            return Optional.empty();
        }
        List<Column> digits = Lists.map(
                fitting,
                f -> Feature.digits(requireNonNull(
                        Feature.of(sources.get(f), Feature.Use.NUMBER, binding).number())));
        List<List<String>> found = DistinctTexts.of(binding.table().rows(), digits, "Checking the categories");
        return IntStream.range(0, fitting.size())
                .filter(k -> {
                    int places = (int) greatest[fitting.get(k)] + 1;
                    boolean beyond = !OutputMeaning.numbered(places).containsAll(found.get(k));
                    return telling.stream()
                            .anyMatch(list -> places <= list.size()
                                    && list.containsAll(found.get(k))
                                    && (beyond || places == list.size()));
                })
                .mapToObj(k -> sources.get(fitting.get(k)))
                .findFirst();
    }
}
