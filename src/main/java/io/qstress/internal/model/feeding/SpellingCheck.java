package io.qstress.internal.model.feeding;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.model.Vocabulary;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where a model scores a column's values as it does nonsense, and their padded or missing spellings otherwise, it knows
 * the other spelling. This needs no knowledge of the model, so it sees through any wrapper or function.
 */
final class SpellingCheck {
    /** What may be done about a spelling that the model knows. */
    enum Remedy {
        /** Only a warning: the job's own expression or pipeline reads the table. */
        WARN,
        /** Padding is restored. A word such as NA is taken to be meant, since the column had a way to say null. */
        PAD,
        /** Missing values are respelt too, since pandas would have read the file's words so. */
        RESPELL,
        /** As {@link #RESPELL}, for a model that takes no missing value, and so must have been given a word for them. */
        FILL
    }

    /**
     * One text input of a model.
     *
     * @param values its distinct values, or some of them
     * @param gaps whether it has missing ones
     */
    record Input(String name, List<String> values, boolean gaps, Remedy remedy) {}

    /** What Python makes of a missing value when it turns a column into text. */
    private static final List<String> PRINTED_GAPS = List.of("nan", "NaN", "<NA>");

    /** What people fill gaps with. Any of these may also be a real category. */
    private static final List<String> FILLERS = Lists.concat(
            List.of(""),
            Lists.words(
                    "None none NA N/A null NULL ? - -1 -999 missing Missing MISSING missing_value unknown Unknown UNKNOWN"));

    private static final int FEW_VALUES = 20;
    private static final int MANY_VALUES = 200;
    private static final int EXAMPLES = 3;

    private final Input input;
    private final SpellingProbe probe;
    private final Consumer<String> warn;
    private final Map<@Nullable String, @Nullable String> sent = new LinkedHashMap<>();
    private final Map<@Nullable String, @Nullable String> suspected = new LinkedHashMap<>();
    private @Nullable Padding ofAll;

    private SpellingCheck(Input input, SpellingProbe probe, Consumer<String> warn) {
        this.input = input;
        this.probe = probe;
        this.warn = warn;
    }

    /** How the column should be sent, where that is not as it stands. */
    static Optional<Respelling> run(Input input, SpellingProbe probe, Consumer<String> warn) {
        SpellingCheck check = new SpellingCheck(input, probe, warn);
        SpellingProbe.Verdicts own = probe.judge(input.values());
        List<String> unknown = Lists.filter(input.values(), own.unknown()::contains);
        check.findPadding(unknown, own.known().isEmpty());
        check.findMissing(unknown, !own.known().isEmpty() || !check.sent.isEmpty());
        check.report();
        return check.sent.isEmpty() ? Optional.empty() : Optional.of(new Respelling(check.sent, check.ofAll));
    }

    private void findPadding(List<String> unknown, boolean knowsNone) {
        List<Padding> usual = Padding.usual(input.values());
        // A column that the model ignores comes this far, so few of its values are tried at first.
        List<String> tried =
                unknown.stream().limit(knowsNone ? FEW_VALUES : MANY_VALUES).toList();
        List<String> few = tried.stream().limit(knowsNone ? EXAMPLES : 0).toList();
        Set<String> hits = probe.categoriesAmong(Stream.concat(padded(tried, usual), padded(few, Padding.fixedWidths()))
                .toList());
        List<Padding> paddings = Stream.concat(usual.stream(), Padding.fixedWidths().stream())
                .filter(padding -> tried.stream().map(padding::of).anyMatch(hits::contains))
                .toList();
        Set<String> known = probe.categoriesAmong(padded(unknown, paddings).toList());
        Map<String, String> found = new LinkedHashMap<>();
        for (String value : unknown) {
            List<String> spellings = padded(List.of(value), paddings)
                    .filter(known::contains)
                    .distinct()
                    .toList();
            if (!spellings.isEmpty()) {
                boolean sure = spellings.size() == 1 && input.remedy() != Remedy.WARN;
                (sure ? sent : suspected).put(value, spellings.get(0));
                found.put(value, spellings.get(0));
            }
        }
        if (knowsNone && !sent.isEmpty()) {
            // The other values were padded too, though these few rows do not show it.
            ofAll = Lists.first(
                            paddings,
                            padding -> found.entrySet().stream()
                                    .allMatch(pair -> padding.of(pair.getKey()).equals(pair.getValue())))
                    .orElse(null);
        }
    }

    private Stream<String> padded(List<String> values, List<Padding> paddings) {
        return values.stream()
                .flatMap(value -> paddings.stream().map(padding -> padding.of(value)))
                .filter(text -> !input.values().contains(text));
    }

    private void findMissing(List<String> unknown, boolean readsColumn) {
        List<String> words =
                Lists.filter(unknown, value -> Vocabulary.MISSING_WORDS.contains(value) && !sent.containsKey(value));
        if (words.isEmpty() && !input.gaps()) {
            return;
        }
        boolean mayRespell = input.remedy() == Remedy.RESPELL || input.remedy() == Remedy.FILL;
        SpellingProbe.Verdicts gap = probe.judge(Collections.<@Nullable String>singletonList(null));
        if (!gap.known().isEmpty()) {
            words.forEach(word -> (mayRespell ? sent : suspected).put(word, null));
            return;
        }
        // The first rows need not hold a real category such as "unknown", so they cannot show that it is a filler.
        Stream<String> fillers = input.remedy() == Remedy.WARN ? Stream.of() : FILLERS.stream();
        List<String> tried = Stream.concat(PRINTED_GAPS.stream(), fillers)
                .filter(word -> !input.values().contains(word))
                .toList();
        List<String> known = List.copyOf(probe.categoriesAmong(tried));
        if (known.isEmpty()) {
            if (input.remedy() == Remedy.FILL && input.gaps() && readsColumn) {
                throw new InvalidJobException("Cannot give the model " + input.name()
                        + ": the column has missing values, and the model takes none in a category."
                        + " Name the text that stood for them when it was fitted in model.missingText.");
            }
            return;
        }
        boolean sure = mayRespell
                && (PRINTED_GAPS.contains(known.get(0)) || (input.remedy() == Remedy.FILL && known.size() == 1));
        if (input.gaps()) {
            (sure ? sent : suspected).put(null, known.get(0));
        }
        if (sure) {
            words.forEach(word -> sent.put(word, known.get(0)));
        }
    }

    private void report() {
        if (!sent.isEmpty()) {
            warn.accept("Some values of " + input.name()
                    + " are scored as a nonsense word is, so they go in as the model knows them: "
                    + examples(sent, " as ") + ".");
        }
        if (!suspected.isEmpty()) {
            warn.accept("The model scores some values of " + input.name()
                    + " as it does a nonsense word, but knows another spelling: " + examples(suspected, ", but ")
                    + ". If they mean the same, its figures are wrong. Give it the spelling that it knows, "
                    + (input.remedy() == Remedy.WARN
                            ? "in the table or with derive."
                            : "in the table or in model.features."));
        }
    }

    private static String examples(Map<@Nullable String, @Nullable String> spellings, String between) {
        return spellings.entrySet().stream()
                .limit(EXAMPLES)
                .map(pair -> shown(pair.getKey()) + between + shown(pair.getValue()))
                .collect(Collectors.joining("; "));
    }

    private static String shown(@Nullable String text) {
        return text == null ? "a missing value" : Names.excerpt(text);
    }
}
