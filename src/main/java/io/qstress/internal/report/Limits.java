package io.qstress.internal.report;

import io.qstress.api.Gate;
import io.qstress.api.Results;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.DoubleUnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds the limits that a gate's condition plainly sets on a metric, to draw them. */
final class Limits {
    private static final String NUMBER = "(-?\\d*\\.?\\d+(?:e-?\\d+)?)";
    private static final String COMPARE = "[<>]=?";

    private Limits() {}

    /** Each comparison of the metric with a number, or with its baseline plus, minus or times one. Other forms give none. */
    static List<Double> of(Gate gate, String metric, double baseline) {
        String own = Pattern.quote(metric.toLowerCase(Locale.ROOT).replace(" ", ""));
        String base = "baseline\\." + own;
        List<Double> limits = new ArrayList<>();
        String spelt = gate.require()
                .toLowerCase(Locale.ROOT)
                .replace("`", "")
                .replaceAll("(\\S+)\\s+between\\s+(\\S+)\\s+and\\s+", "$1 >= $2 and $1 <= ");
        for (String part : spelt.split("\\s(and|or)\\s", -1)) {
            String clause = part.replaceAll("\\s|^\\s*\\(+", "").replaceAll("\\)+$", "");
            BiConsumer<String, DoubleUnaryOperator> form = (pattern, limit) -> {
                Matcher match = Pattern.compile(pattern).matcher(clause);
                if (match.matches()) {
                    limits.add(limit.applyAsDouble(Double.parseDouble(match.group(1))));
                }
            };
            form.accept(own + COMPARE + NUMBER, n -> n);
            form.accept(NUMBER + COMPARE + own, n -> n);
            form.accept(own + COMPARE + base + "\\*" + NUMBER, n -> baseline * n);
            form.accept(own + COMPARE + NUMBER + "\\*" + base, n -> baseline * n);
            form.accept(own + COMPARE + base + "(?:\\+|(?=-))" + NUMBER, n -> baseline + n);
            form.accept("(?:abs\\()?" + own + "-" + base + "\\)?" + COMPARE + NUMBER, n -> baseline + n);
            form.accept("abs\\(" + own + "-" + base + "\\)" + COMPARE + NUMBER, n -> baseline - n);
        }
        return limits;
    }

    static void draw(Chart chart, Results results, String metric, double baseline) {
        for (Results.Verdict verdict : results.gates()) {
            of(verdict.gate(), metric, baseline)
                    .forEach(limit ->
                            chart.rule("y", limit, "gate: " + verdict.gate().name()));
            Stream.of(verdict.below(), verdict.above())
                    .filter(Objects::nonNull)
                    .filter(point -> point.values().containsKey(metric))
                    .map(Results.Failure::theta)
                    .distinct()
                    .forEach(theta -> chart.rule("x", theta, "breaks at " + Numbers.exact(theta)));
        }
    }
}
