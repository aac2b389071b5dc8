package io.qstress.internal.gate;

import io.qstress.api.Gate;
import io.qstress.internal.metric.Metric;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.results.DriftRecords;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * A gate, and what can be read from its text. Spark SQL evaluates the condition itself.
 *
 * @param names the dotted names in the gate's text
 * @param limits each plain comparison of a metric with a number, or with its baseline plus, minus or times one
 */
public record GateCondition(GateRequest request, List<String> names, List<Limit> limits) {
    private static final Pattern NAME = Pattern.compile(
            "(?<![\\w.])(?:[\\p{L}_]\\w*|`(?:[^`]|``)*`)(?:\\.(?:\\w+|`(?:[^`]|``)*`)|\\['[^']*'])*",
            Pattern.UNICODE_CHARACTER_CLASS);
    static final String BASELINE = "baseline.";
    private static final Pattern ANY_NUMBER = Pattern.compile("(?i)\\d*\\.?\\d+(?:e[-+]?\\d+)?");
    private static final String NUMBER = "(?<number>-?\\d*\\.?\\d+(?:e-?\\d+)?)\\.?";
    private static final String COMPARE = "[<>]=?";

    // In a clause, a name stands as its place among the names, in braces; its baseline is that after a b.
    private static final String OWN = "\\{(?<own>\\d+)}";
    private static final String BASE = "b\\{\\k<own>}";

    /** The limit on a metric is {@code factor · baseline + offset}. */
    public record Limit(String metric, double factor, double offset) {
        public double given(double baseline) {
            return factor == 0 ? offset : factor * baseline + offset;
        }
    }

    /** A shape of clause, and the factor and the offset that its number stands for. */
    private record Shape(Pattern pattern, DoubleUnaryOperator factor, DoubleUnaryOperator offset) {
        Shape(String pattern, DoubleUnaryOperator factor, DoubleUnaryOperator offset) {
            this(Pattern.compile(pattern), factor, offset);
        }
    }

    private static final List<Shape> SHAPES = List.of(
            new Shape(OWN + COMPARE + NUMBER, n -> 0, n -> n),
            new Shape(NUMBER + COMPARE + OWN, n -> 0, n -> n),
            new Shape(OWN + COMPARE + BASE + "\\*" + NUMBER, n -> n, n -> 0),
            new Shape(OWN + COMPARE + NUMBER + "\\*" + BASE, n -> n, n -> 0),
            new Shape(OWN + COMPARE + BASE + "(?:\\+|(?=-))" + NUMBER, n -> 1, n -> n),
            new Shape("(?:abs\\()?" + OWN + "-" + BASE + "\\)?" + COMPARE + NUMBER, n -> 1, n -> n),
            new Shape("abs\\(" + OWN + "-" + BASE + "\\)" + COMPARE + NUMBER, n -> 1, n -> -n));

    public Gate gate() {
        return request.gate();
    }

    public static GateCondition parse(GateRequest request) {
        Gate gate = request.gate();
        Set<String> names = new LinkedHashSet<>();
        List<String> metrics = new ArrayList<>();
        String outline = NAME.matcher(gate.require())
                .replaceAll(match -> {
                    String name = plain(match.group());
                    if (match.group().matches("(?i)and|or|between|abs")) {
                        return match.group();
                    }
                    names.add(name);
                    String metric = ofScenario(name).toLowerCase(Locale.ROOT);
                    metrics.add(metric);
                    return (ofScenario(name).equals(name) ? "{" : "b{") + metrics.indexOf(metric) + "}";
                })
                .toLowerCase(Locale.ROOT)
                .replaceAll("(\\S+)\\s+between\\s+(\\S+)\\s+and\\s+", "$1 >= $2 and $1 <= ");
        List<Limit> limits = new ArrayList<>();
        for (String part : outline.split("\\s(and|or)\\s", -1)) {
            String clause = part.replaceAll("\\s|^\\s*\\(+", "").replaceAll("\\)+$", "");
            for (Shape shape : SHAPES) {
                Matcher match = shape.pattern().matcher(clause);
                if (match.matches()
                        && match.group("own").length() < 9
                        && Integer.parseInt(match.group("own")) < metrics.size()) {
                    double number = Double.parseDouble(match.group("number"));
                    limits.add(new Limit(
                            metrics.get(Integer.parseInt(match.group("own"))),
                            shape.factor().applyAsDouble(number),
                            shape.offset().applyAsDouble(number)));
                }
            }
        }
        return new GateCondition(request, List.copyOf(names), limits);
    }

    /** A name with dots for its brackets, and without backticks. */
    private static String plain(String name) {
        return name.replaceAll("\\['([^']*)']", ".$1")
                .replaceAll("`((?:[^`]|``)*)`", "$1")
                .replace("``", "`");
    }

    /** The dotted names in part of a condition, those of functions among them. */
    public static List<String> namesIn(String sql) {
        return NAME.matcher(sql).results().map(match -> plain(match.group())).toList();
    }

    /** The dotted name that is all of an expression, if one is. */
    static Optional<String> asName(String sql) {
        return NAME.matcher(sql).matches() ? Optional.of(plain(sql)) : Optional.empty();
    }

    /** A name without its {@code baseline.}. */
    static String ofScenario(String name) {
        return name.regionMatches(true, 0, BASELINE, 0, BASELINE.length()) ? name.substring(BASELINE.length()) : name;
    }

    public List<Limit> limitsOn(String metric) {
        return Lists.filter(limits, limit -> limit.metric().equalsIgnoreCase(metric));
    }

    /** The classes whose rates the gate reads. */
    public Stream<String> classes() {
        return names.stream()
                .map(GateCondition::ofScenario)
                .map(Metrics::ofFirstModel)
                .map(name -> name.split("\\.", 2))
                .filter(parts -> parts.length == 2 && parts[0].equalsIgnoreCase(Metrics.CLASS_RATES))
                .map(parts -> parts[1]);
    }

    /** Whether the gate may need a metric, or {@code shapley}, in a scenario and not just in the baseline. */
    public boolean reads(String metric) {
        return readsAll()
                || names.stream()
                        .flatMap(name -> Stream.of(name, Metrics.ofFirstModel(name)))
                        .anyMatch(name -> name.split("\\.", 2)[0].equalsIgnoreCase(metric));
    }

    private boolean readsAll() {
        return gate().require().matches("(?s).*[(,]\\s*\\*\\s*[),].*");
    }

    /** Whether the gate may need a metric, in a scenario or in the baseline. */
    public boolean mentions(String metric) {
        return reads(metric)
                || Stream.of(BASELINE, BASELINE + ResultRecords.CHALLENGER + ".")
                        .anyMatch(prefix -> names.stream()
                                .anyMatch(name -> within(name, prefix + metric) || within(prefix + metric, name)));
    }

    /** Whether the gate may need one figure, such as {@code baseline.classRates.high}, alone or with the rest of its family. */
    boolean needs(String figure) {
        return readsAll() || names.stream().anyMatch(name -> within(figure, name));
    }

    /** Whether the gate needs a figure for its own sake: a figure that is no change, and that is set against no baseline. */
    boolean readsAsLevel(String figure) {
        String own = ofScenario(figure);
        return needs(figure)
                && !(needs(own) && needs(BASELINE + own))
                && !own.equals(GateCase.W2)
                && !Metrics.isZeroAtBaseline(own);
    }

    private static boolean within(String name, String family) {
        return (name + ".").regionMatches(true, 0, family + ".", 0, family.length() + 1);
    }

    /** The numbers in the gate's text, without their signs. */
    DoubleStream numbers() {
        return ANY_NUMBER.matcher(gate().require()).results().mapToDouble(match -> Double.parseDouble(match.group()));
    }

    /** Whether the gate compares a fraction with a number above 1. */
    boolean seemsInPercent() {
        Predicate<Metric> fraction = metric -> metric.unit() != Metric.Unit.NUMBER;
        return Lists.filter(limits, limit -> limit.factor() == 0 && limit.offset() > 1).stream()
                .anyMatch(limit -> ValidationRecords.isShare(limit.metric())
                        || Metrics.named(DriftRecords.metricOf(limit.metric()))
                                .filter(fraction)
                                .isPresent());
    }
}
