package io.qstress.internal.text;

import io.qstress.api.InvalidJobException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Finds the name that a user meant. */
public final class Names {
    /** Starts the name of every working column. A table may not use it. */
    public static final String HIDDEN = "__qstress_";

    private static final int MOST_LISTED = 25;
    private static final int FEWEST_LISTED = 4;
    private static final int LONGEST_LIST = 600;

    /** More than any object of a job has keys, so that a wrong key is answered with all of the right ones. */
    private static final int MOST_OFFERED = 40;

    private Names() {}

    /** The name itself, else the only one that differs from it in case alone. */
    public static Optional<String> match(String name, Collection<String> known) {
        if (known.contains(name)) {
            return Optional.of(name);
        }
        List<String> alike = Lists.filter(known, name::equalsIgnoreCase);
        return alike.size() == 1 ? Optional.of(alike.get(0)) : Optional.empty();
    }

    /** As {@link #match}, or an error that suggests the nearest name. */
    public static String find(String what, String name, Collection<String> known) {
        return match(name, known)
                .orElseThrow(() ->
                        new InvalidJobException("Cannot find " + what + " \"" + name + "\". " + suggest(name, known)));
    }

    /** A sentence that offers the nearest name or, where none is near, lists them. */
    public static String suggest(String name, Collection<String> known) {
        return nearest(name, known)
                .map(nearest -> "Did you mean \"" + nearest + "\"?")
                .orElseGet(() -> "Choose from: " + list(known, MOST_OFFERED) + ".");
    }

    /** The name of which this one may be a misspelling: they differ in at most one letter of four, or in a doubled letter. */
    public static Optional<String> nearest(String name, Collection<String> known) {
        String undoubled = name.replaceAll("(\\p{L})\\1", "$1");
        return known.stream()
                .filter(other -> distance(name, other) <= Math.max(name.length(), other.length()) / 4
                        || undoubled.equalsIgnoreCase(other))
                .min(Comparator.comparingInt(other -> distance(name, other)));
    }

    /** The first few names, and a count of the others. Of long names it lists fewer. */
    public static String list(Collection<?> names) {
        int most = 0;
        int length = 0;
        for (Object name : names) {
            length += String.valueOf(name).length();
            most += most < FEWEST_LISTED || (most < MOST_LISTED && length <= LONGEST_LIST) ? 1 : 0;
        }
        return list(names, most);
    }

    private static String list(Collection<?> names, int most) {
        String shown = names.stream().limit(most).map(String::valueOf).collect(Collectors.joining(", "));
        return names.size() > most ? shown + " and " + (names.size() - most) + " more" : shown;
    }

    /** Some names, each with a reason in brackets, or else the words for none. */
    public static String reasons(Map<String, String> reasons, String none) {
        return reasons.isEmpty()
                ? none
                : list(Lists.map(reasons.entrySet(), entry -> entry.getKey() + " (" + entry.getValue() + ")"));
    }

    /** Columns' names, made unique in any case. Every column that shares its name is renamed, so that a job must say which one it means. */
    public static List<String> unique(List<String> given) {
        Map<String, Integer> counts = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        given.forEach(name -> counts.merge(name, 1, Integer::sum));
        List<String> names = new ArrayList<>();
        for (String name : given) {
            String unique = name;
            if (name.isEmpty() || counts.getOrDefault(name, 0) > 1 || name.startsWith(HIDDEN)) {
                String stem = name.isEmpty() ? "_c" : name.replaceFirst("^__", "") + "_";
                for (int n = name.isEmpty() ? names.size() : 1; counts.containsKey(unique); n++) {
                    unique = stem + n;
                }
                counts.put(unique, 1);
            }
            names.add(unique);
        }
        return names;
    }

    /** An enum's constant as a job file spells it. */
    public static String of(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }

    /** A user's text, cut to a length that suits a message and kept on one line. */
    public static String excerpt(String text) {
        String line = text.length() > 60 ? text.substring(0, 60) + "..." : text;
        return '"' + line.replaceAll("\\p{Cntrl}", " ") + '"';
    }

    /** The letters to add, drop, replace or swap with a neighbour, ignoring case. */
    private static int distance(String first, String second) {
        String a = first.toLowerCase(Locale.ROOT);
        String b = second.toLowerCase(Locale.ROOT);
        int[] above = IntStream.rangeClosed(0, b.length()).toArray();
        int[] twoAbove = above;
        for (int i = 1; i <= a.length(); i++) {
            int[] row = new int[b.length() + 1];
            row[0] = i;
            for (int j = 1; j <= b.length(); j++) {
                int replaced = above[j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                row[j] = Math.min(replaced, Math.min(above[j], row[j - 1]) + 1);
                if (i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1)) {
                    row[j] = Math.min(row[j], twoAbove[j - 2] + 1);
                }
            }
            twoAbove = above;
            above = row;
        }
        return above[b.length()];
    }
}
