package io.qstress.internal.model;

import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Matches classes and labels that differ only by padding, or are one number in two spellings, such as 01, 1 and 1.0. */
public final class ClassNames {
    private static final Pattern NUMBER = Pattern.compile("[+-]?\\d+(\\.\\d*)?");

    private ClassNames() {}

    static String unpadded(String name) {
        return name.replace('\u00a0', ' ').strip();
    }

    /** A number in its plainest spelling, and any other name less its padding. */
    public static String plain(String padded) {
        String name = unpadded(padded);
        char first = name.isEmpty() ? 'a' : name.charAt(0);
        boolean asItIs = name.length() == 1 || first > '9' || (first > '0' && name.indexOf('.') < 0);
        return asItIs || !NUMBER.matcher(name).matches()
                ? name
                : new BigDecimal(name).stripTrailingZeros().toPlainString();
    }

    /** Whether two of the names are the same number or word, so that only their spelling tells them apart. */
    public static boolean haveTwins(Collection<String> names) {
        return names.stream().map(ClassNames::plain).distinct().count() < names.size();
    }

    static Optional<String> match(String name, List<String> known) {
        if (known.contains(name)) {
            return Optional.of(name);
        }
        List<String> alike = Lists.filter(known, other -> plain(other).equals(plain(name)));
        return alike.size() == 1 ? Optional.of(alike.get(0)) : Optional.empty();
    }

    /** As {@link #match}, then in any case, or else an error that suggests the nearest name. */
    static String find(String what, String name, List<String> known) {
        return match(name, known).orElseGet(() -> Names.find(what, name, known));
    }
}
