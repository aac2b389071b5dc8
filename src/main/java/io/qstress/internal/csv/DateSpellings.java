package io.qstress.internal.csv;

import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Respells the dates of SAS, Stata and SPSS with a day, a month and a year apart. As there, a period is its first day. */
final class DateSpellings {
    private record Spelling(Pattern form, Function<MatchResult, String> plain) {
        Spelling(String form, Function<MatchResult, String> plain) {
            this(Pattern.compile(form, Pattern.CASE_INSENSITIVE), plain);
        }
    }

    private static final List<Spelling> SPELLINGS = List.of(
            // 05JAN2023, 05JAN23:14:30:00 and 05jan2023 14:30:00
            new Spelling(
                    "(\\d\\d?)([a-z]{3})(\\d{4}|\\d\\d)(?:[: ](.+))?",
                    found -> found.group(1) + "-" + found.group(2) + "-" + found.group(3) + " "
                            + Objects.toString(found.group(4), "")),
            // Thursday, January 5, 2023
            new Spelling("(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +(.+)", found -> found.group(1)),
            // JAN2023 and JAN 2023, and then JAN23
            new Spelling("([a-z]{3,9})[- ]?(\\d{4})", found -> "1-" + found.group(1) + "-" + found.group(2)),
            new Spelling("([a-z]{3})(\\d\\d)", found -> "1-" + found.group(1) + "-" + found.group(2)),
            // 2023m1, 2023q1 and 1 Q 2023
            new Spelling("(\\d{4})m(\\d\\d?)", found -> found.group(1) + "/" + found.group(2) + "/1"),
            new Spelling("(\\d{4})q([1-4])", found -> quarter(found.group(1), found.group(2))),
            new Spelling("([1-4]) q (\\d{4})", found -> quarter(found.group(2), found.group(1))));

    private DateSpellings() {}

    /** The cell itself, where it has none of these spellings. */
    static String plain(String cell) {
        if (cell.chars().anyMatch(Character::isLetter)) {
            for (Spelling spelling : SPELLINGS) {
                Matcher found = spelling.form().matcher(cell);
                if (found.matches()) {
                    return spelling.plain().apply(found).strip();
                }
            }
        }
        return cell;
    }

    private static String quarter(String year, String quarter) {
        return year + "/" + (3 * Integer.parseInt(quarter) - 2) + "/1";
    }
}
