package io.qstress.internal.model;

import io.qstress.internal.text.Lists;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The categories that a model knows for one input, and how a table's text becomes one of them. */
public final class Vocabulary implements Serializable {

    /** The words that pandas reads as missing. */
    public static final Set<String> MISSING_WORDS =
            Set.of("NA", "N/A", "n/a", "NULL", "null", "NaN", "nan", "None", "#N/A", "<NA>");

    private final LinkedHashSet<String> known;
    private final HashMap<String, List<String>> byCore = new HashMap<>();
    private final @Nullable String missing;
    private final boolean strict;

    /**
     * @param missing the text that stands for null, if there is one
     * @param strict whether the model fails on an unknown category
     */
    public Vocabulary(List<String> categories, @Nullable String missing, boolean strict) {
        known = new LinkedHashSet<>(categories);
        known.forEach(category -> byCore.computeIfAbsent(core(category), unused -> new ArrayList<>())
                .add(category));
        this.missing = missing;
        this.strict = strict;
    }

    /** The categories of a model that was fitted on a pandas frame. One that {@code takesMissing} values has a category for them. */
    public static Vocabulary ofPandas(
            List<String> categories, boolean takesMissing, String missingText, boolean strict) {
        List<String> own = takesMissing ? List.of("<NA>") : List.of();
        return new Vocabulary(
                Lists.concat(categories, own),
                !missingText.isEmpty() ? missingText : takesMissing ? own.get(0) : null,
                strict);
    }

    /** The category that plainly stands for missing text. scikit-learn sorts the real ones, and puts that one after them. */
    public static Optional<String> missingAmong(List<String> categories) {
        int last = categories.size() - 1;
        // "None" is often a real category too. Only its place can show that it was Python's.
        boolean unsorted = last > 0 && categories.get(last).compareTo(categories.get(last - 1)) < 0;
        if (last >= 0 && categories.get(last).matches(unsorted ? "nan|NaN|<NA>|None" : "nan|NaN|<NA>")) {
            return Optional.of(categories.get(last));
        }
        return Optional.of("").filter(categories::contains);
    }

    /** A text less its case and its padding, be that of spaces or of zeros. */
    private static String core(String text) {
        return ClassNames.plain(text).toLowerCase(Locale.ROOT);
    }

    public Set<String> known() {
        return known;
    }

    public boolean strict() {
        return strict;
    }

    /** The known categories that differ from a text by padding or case at most. */
    List<String> alike(String text) {
        return byCore.getOrDefault(core(text), List.of());
    }

    /** What the model is sent for a text: the one category that it can mean, else the text itself. */
    public @Nullable String settle(@Nullable String text) {
        if (text == null || known.contains(text)) {
            return text == null ? missing : text;
        }
        List<String> alike = alike(text);
        // Of " clerk" and "Clerk", a cell that lost its padding means the first.
        List<String> padded = alike.size() < 2
                ? alike
                : Lists.filter(alike, own -> own.strip().equals(text.strip()));
        if (padded.size() == 1) {
            return padded.get(0);
        }
        return alike.isEmpty() && known.size() > 1 && missing != null && MISSING_WORDS.contains(text) ? missing : text;
    }
}
