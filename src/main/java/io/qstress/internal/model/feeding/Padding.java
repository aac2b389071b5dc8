package io.qstress.internal.model.feeding;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** A way in which a model may have met a value that the table spells plainly. */
@FunctionalInterface
interface Padding extends Serializable {
    String of(String value);

    /** What delimited files and fixed widths usually leave, and what Python prints for a code or a boolean. */
    static List<Padding> usual(List<String> values) {
        int longest = values.stream().mapToInt(String::length).max().orElse(0);
        List<Padding> paddings = new ArrayList<>(List.<Padding>of(
                value -> " " + value,
                value -> value + " ",
                value -> " " + value + " ",
                value -> "  " + value,
                value -> value + filler(" ", value, longest),
                value -> filler(" ", value, longest) + value));
        if (values.stream().anyMatch(Padding::isWhole)) {
            paddings.add(value -> isWhole(value) ? value + ".0" : value);
            paddings.add(value -> value.equals("1") ? "True" : value.equals("0") ? "False" : value);
            for (int width : List.of(2, 3, 4, 5, 6)) {
                paddings.add(value -> isWhole(value) ? filler("0", value, width) + value : value);
            }
        }
        return paddings;
    }

    /** The paddings of a database's CHAR columns. */
    static List<Padding> fixedWidths() {
        return IntStream.concat(IntStream.rangeClosed(2, 32), IntStream.of(40, 50, 64, 100))
                .<Padding>mapToObj(width -> value -> value + filler(" ", value, width))
                .toList();
    }

    private static boolean isWhole(String value) {
        return value.matches("-?\\d+");
    }

    private static String filler(String fill, String value, int width) {
        return fill.repeat(Math.max(0, width - value.length()));
    }
}
