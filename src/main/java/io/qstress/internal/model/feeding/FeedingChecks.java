package io.qstress.internal.model.feeding;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.Vocabulary;
import io.qstress.internal.model.engine.Engine;
import io.qstress.internal.model.engine.EngineAdapter;
import io.qstress.internal.model.feeding.SpellingCheck.Remedy;
import io.qstress.internal.model.sql.SqlAdapter;
import io.qstress.internal.spark.DistinctTexts;
import io.qstress.internal.spark.Field;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;

/** The checks that need no knowledge of a model. They score the table's first rows, whatever the model's kind. */
final class FeedingChecks {
    /** How many values are tried of a column that has too many to be categories, such as ids. */
    private static final int OF_COUNTLESS = 20;

    private FeedingChecks() {}

    /** The same model, fed with the spellings that it turns out to know. */
    static Adapter run(Adapter adapter, Binding binding) {
        if (adapter instanceof EngineAdapter engine) {
            return ofEngine(engine, binding);
        }
        ofPlan(adapter, binding);
        return adapter;
    }

    private static Adapter ofEngine(EngineAdapter adapter, Binding binding) {
        EngineTrial trial = EngineTrial.of(adapter, binding);
        if (trial.rows().isEmpty()) {
            return adapter;
        }
        BatchCheck.run(trial, binding.warn());
        List<Feature> features = new ArrayList<>(adapter.features());
        int[] open = Lists.indexes(features.size(), f -> takesOpenText(adapter, f));
        if (open.length == 0) {
            return adapter;
        }
        List<Column> texts = IntStream.of(open)
                .mapToObj(f -> requireNonNull(features.get(f).text()))
                .flatMap(text -> Stream.of(text, text.isNull().cast(DataTypes.StringType)))
                .toList();
        List<List<String>> found = DistinctTexts.of(binding.table().rows(), texts, "Checking the categories");
        for (int i = 0; i < open.length; i++) {
            int f = open[i];
            Feature feature = features.get(f);
            boolean gaps = found.get(2 * i + 1).contains("true")
                    && binding.model().missingText().isEmpty();
            boolean hashed = adapter.engine().textUse(f) == Engine.TextUse.HASHED;
            Remedy remedy = hashed ? Remedy.FILL : feature.isUntypedColumn() ? Remedy.RESPELL : Remedy.PAD;
            SpellingCheck.Input input = new SpellingCheck.Input(feature.name(), toTry(found.get(2 * i)), gaps, remedy);
            SpellingCheck.run(input, new SpellingProbe(trial, trial.layout().texts()[f]), binding.warn())
                    .map(respelling -> respelling.of(requireNonNull(feature.text())))
                    .ifPresent(text -> features.set(
                            f, new Feature(feature.name(), feature.number(), text, feature.reads(), false)));
        }
        return adapter.withFeatures(features);
    }

    private static List<String> toTry(List<String> values) {
        return values.size() <= DistinctTexts.MOST
                ? values
                : IntStream.range(0, values.size())
                        .filter(v -> v % (DistinctTexts.MOST / OF_COUNTLESS) == 0
                                || Vocabulary.MISSING_WORDS.contains(values.get(v)))
                        .mapToObj(values::get)
                        .toList();
    }

    /** Whether a feature is text whose categories could not be read from the model. */
    private static boolean takesOpenText(EngineAdapter adapter, int f) {
        Feature feature = adapter.features().get(f);
        Engine.TextUse use = adapter.engine().textUse(f);
        boolean text =
                feature.number() == null && (!feature.plain() || feature.field().type() instanceof StringType);
        return feature.text() != null
                && adapter.uses().containsAll(feature.reads())
                && (use == Engine.TextUse.HASHED || (use == Engine.TextUse.OPEN && text));
    }

    private static void ofPlan(Adapter adapter, Binding binding) {
        List<Field> reads = adapter.reads();
        List<Field> encoded = adapter.categorical();
        int[] open = Lists.indexes(
                reads.size(), c -> reads.get(c).type() instanceof StringType && !encoded.contains(reads.get(c)));
        // Spark's analysis has shown that a SQL expression reads one row at a time.
        boolean rowByRow = adapter instanceof SqlAdapter;
        if (rowByRow && open.length == 0) {
            return;
        }
        PlanTrial trial = PlanTrial.of(adapter, binding);
        if (trial.rows().isEmpty()) {
            return;
        } else if (!rowByRow) {
            BatchCheck.run(trial, binding.warn());
        }
        for (int c : open) {
            List<String> values = trial.rows().stream()
                    .map(row -> row.getString(c))
                    .filter(Objects::nonNull)
                    .distinct()
                    .toList();
            boolean gaps = trial.rows().stream().anyMatch(row -> row.isNullAt(c));
            SpellingCheck.Input input = new SpellingCheck.Input(reads.get(c).name(), values, gaps, Remedy.WARN);
            SpellingCheck.run(input, new SpellingProbe(trial, c), binding.warn());
        }
    }
}
