package io.qstress.internal.csv;

import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A cell that may hold a number with a unit, such as {@code 14.9%}, {@code $1,200}, {@code (350)} or {@code 36 months}.
 *
 * @param numeral the number as it is written, with a minus for an accountant's brackets
 * @param unit the unit, or nothing
 * @param bare whether the cell is the numeral alone
 */
record Measure(String numeral, String unit, boolean bare) {
    private static final String SIGN = "[-+\u2212]?";
    private static final Pattern FORM = Pattern.compile(
            "(" + SIGN + ")(?:([A-Z]{0,3}\\p{Sc}|[A-Z]{3}(?=\\h))\\h*)?(" + SIGN + ")"
                    + "([.,]?\\d(?:[\\d.,'\u2019\\h]*\\d)?(?:[eE][-+]?\\d+)?)\\h*([%\u2030\\p{Sc}]|[\\p{L}\u00b0][\\p{L}\u00b2\u00b3/.]{0,11})?");
    private static final Pattern BRACKETS = Pattern.compile("(\\p{Sc}?)\\h*\\((.+)\\)(%?)");

    static Optional<Measure> of(String spaced) {
        String cell = spaced.replace('\u00a0', ' ').strip();
        Matcher brackets = BRACKETS.matcher(cell);
        boolean owed = brackets.matches();
        Matcher form = FORM.matcher(owed ? brackets.group(1) + brackets.group(2) + brackets.group(3) : cell);
        if (cell.length() > 60 || !form.matches() || (form.group(2) != null && form.group(5) != null)) {
            return Optional.empty();
        }
        String unit = form.group(2) != null ? form.group(2) : Objects.toString(form.group(5), "");
        return Optional.of(new Measure(
                (owed ? "-" : "") + form.group(1) + form.group(3) + form.group(4), unit, !owed && unit.isEmpty()));
    }

    /** One month and two months have the same unit. */
    String singular() {
        return unit.length() > 3 ? unit.replaceFirst("s$", "") : unit;
    }
}
