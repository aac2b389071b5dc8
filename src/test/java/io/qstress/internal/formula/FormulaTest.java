package io.qstress.internal.formula;

import static io.qstress.testing.Sparks.spark;
import static java.util.stream.Collectors.joining;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.api.ModelFailedException;
import io.qstress.internal.block.Vector;
import io.qstress.internal.block.Vector.Kind;
import io.qstress.testing.Sparks;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.SerializationUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructField;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FormulaTest {
    private static final String ANSI = "spark.sql.ansi.enabled";

    /** Without these two settings Spark computes shared parts outside the function that catches their errors. */
    private static final String SHARING = "spark.sql.subexpressionElimination.enabled";

    private static final String INLINING = "spark.sql.alwaysInlineCommonExpr";

    private static final String SCHEMA =
            "x DOUBLE, f FLOAT, k INT, n BIGINT, t TINYINT, d DECIMAL(10,2), w DECIMAL(38,10),"
                    + " p BOOLEAN, g STRING, a DOUBLE, j INT, e DECIMAL(6,3), h STRING";
    private static final Set<String> VARYING = Set.of("x", "f", "k", "n", "t", "d", "w", "p", "g");
    private static final int ROWS = 120;

    private static final List<Object> DOUBLES = List.of(
            0.0,
            -0.0,
            1.0,
            -1.0,
            0.5,
            2.5,
            -2.5,
            0.285,
            3.0,
            127.9,
            -128.9,
            300.0,
            1e-320,
            1e308,
            -1e308,
            2147483647.5,
            0x1p63,
            -0x1p63,
            Double.NaN,
            Double.POSITIVE_INFINITY,
            Double.NEGATIVE_INFINITY);
    private static final List<Object> INTS =
            List.of(0, 0, 1, -1, 2, 3, -7, 30, 16777217, Integer.MAX_VALUE, Integer.MIN_VALUE, -Integer.MAX_VALUE);
    private static final List<Object> TEXTS = List.of("a", "b", "A", "", "1");
    private static final List<List<?>> VALUES = List.of(
            DOUBLES,
            List.of(0f, -0f, 1f, -1e-9f, 0.1f, -2.5f, 0.285f, 3e38f, Float.NaN, Float.NEGATIVE_INFINITY),
            INTS,
            List.of(0L, 1L, -1L, 5L, -3L, 1L << 32, (1L << 60) + (1L << 36) + 1, Long.MAX_VALUE, Long.MIN_VALUE),
            List.of((byte) 0, (byte) 1, (byte) -1, (byte) 12, (byte) -100, (byte) 127, (byte) -128),
            decimals("0.00 1.00 -1.00 0.50 -2.55 30.00 127.99 99999999.99"),
            decimals(
                    "0.0000000000 1.0000000000 -0.0000000005 3.1415926536 9223372036854775807.5000000000 -9999999999999999999999999999.9999999999"),
            List.of(true, false),
            TEXTS,
            DOUBLES,
            INTS,
            decimals("0.000 0.500 -1.005 999.999"),
            TEXTS);

    /** N stands for a number, M for a number or a literal, and B for a truth. */
    private static final List<String> NUMBERS =
            List.of(("(N + M);(N - M);(N * M);(N / M);(N + M);(N * M);(- N);(N % M);pmod(N, M);try_divide(N, M);"
                            + "if(B, N, M);if(B, N, null);CASE WHEN B THEN M WHEN B THEN N END;CASE N WHEN M THEN 0.25 WHEN 3 THEN N ELSE -0.1 END;"
                            + "coalesce(N, N, M);nvl(N, M);nullif(N, M);nanvl(N, M);least(N, M, N);greatest(N, M);abs(N);floor(N);ceil(N);round(N);round(N, 2);"
                            + "double(N);float(N);bigint(N);smallint(double(N));int(B);cast(N AS DECIMAL(7,1));exp(N);ln(N);sqrt(N)")
                    .split(";"));

    private static final List<String> TRUTHS =
            List.of(("(N < M);(N <= M);(N > M);(N >= M);(N = M);(N <> M);(N <=> M);(N BETWEEN M AND M);"
                            + "(N IN (M, 1, M));(B AND B);(B OR B);(NOT B);(N IS NULL);(N IS NOT NULL);isnan(N);boolean(N)")
                    .split(";"));

    private static final List<String> KNOWN = List.of(
            ("x;g;p;w;a + 1;upper(h);1.5;+x;- -x;1 / (1 + exp(1 - 0.5 * x - a + j));0.5 * k;if(x < 0.5, a, null);"
                            + "expm1(x);log(x);log(a, x);log10(x);log2(x);log1p(x);pow(x, a);sign(x);sin(x);cos(x);tan(x);tanh(x);atan(x);"
                            + "round(x, 2);round(x, -1);round(f, 2);round(d, 1);round(w, 12);round(k);floor(x);ceil(x);floor(n);ceil(w);"
                            + "int(x);bigint(x);tinyint(x);tinyint(n);tinyint(d);bigint(w);float(n);double(float(n));float(k) + a;float(w);double(w);boolean(w);double(p);"
                            + "cast(x AS DECIMAL(9,2));cast(f AS DECIMAL(20,10));cast(p AS DECIMAL(1,1));cast(n AS DECIMAL(5,0));"
                            + "n + n;n - k;n * n;-n;abs(n);abs(t);t * t;n % k;pmod(n, n + 1);pmod(k, j);pmod(t, tinyint(-127));pmod(f, float(a));f * f + f;"
                            + "w + w;w * w;w * d;w / d;d / e;d % e;pmod(d, e);try_divide(w, e);try_divide(x / a, k);"
                            + "g = h;g <=> h;g IN ('a', 'b', null);x IN (0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, double('NaN'));p < (x > 0);ifnull(g, h);nullif(g, 'a');if(p, 'yes', upper(h));"
                            + "a BETWEEN x AND 5;x + length(h);x + 1 / j;if(j <> 0, x + 1 / j, 0);if(p, j * j, k);p OR 1 / j > 0;coalesce(x, 1 / a);"
                            + "double(0.8 * int(g = 'a'));x - 0.125 * k + 1.5 * t;double(-0.5 * int(p));double(d * 3 - e + 0.0001);double(d * d);double(abs(-d) * e);double(0.1 * n);"
                            + "double(coalesce(if(p, d, null), least(e, 0.5 * k), 2));double(cast(d + e AS DECIMAL(5,3)));double(cast(d AS DECIMAL(10,1)) + 1.5);double(d / 3 + 0.5);double(nvl(d, 1.25) + w);"
                            + "double(if(p, 0.1, 1 % j * 0.5));double(cast(p AS DECIMAL(3,2)) + nullif(d, 0.5));double(CASE WHEN x < 1 THEN 0.1 WHEN p THEN 0.2 END + if(a < 1, 0.7, -30));"
                            + "CASE WHEN x < 30 THEN 0.25 WHEN g = 'a' THEN -0.1 ELSE 0 END + CASE WHEN a < 1 THEN 1.5 ELSE 0.125 END")
                    .split(";"));

    private final Map<String, String> settings = Map.of(
            ANSI,
            spark().conf().get(ANSI),
            SHARING,
            spark().conf().get(SHARING),
            INLINING,
            spark().conf().get(INLINING, "false"));

    @AfterEach
    void restoreSettings() {
        settings.forEach(spark().conf()::set);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void givesSparksValuesAndSparksErrors(boolean ansi) {
        spark().conf().set(ANSI, ansi);
        spark().conf().set(SHARING, false);
        spark().conf().set(INLINING, true);
        Random random = new Random(Long.getLong("formula.seed", 1) * 2 + (ansi ? 1 : 0));
        List<Row> rows = threeCases(random);
        Dataset<Row> table = Sparks.table(SCHEMA, rows, 1);
        List<String> texts = Stream.concat(
                        KNOWN.stream(),
                        Stream.generate(() -> grow(random, random.nextInt(4) == 0 ? "B" : "N", 3))
                                .limit(Long.getLong("formula.count", 40)))
                .toList();
        List<Formula> formulas = texts.stream()
                .map(text -> Formula.of(table, expr(text), VARYING)
                        .orElseThrow(() -> new AssertionError("Declined " + text)))
                .toList();
        Map<String, Outcomes> spark = outcomes(
                table,
                Stream.of(
                                texts.stream(),
                                VARYING.stream(),
                                formulas.stream().flatMap(formula -> formula.operands().stream()))
                        .flatMap(each -> each)
                        .distinct()
                        .toList());
        List<String> wrong = new ArrayList<>();
        for (int f = 0; f < texts.size(); f++) {
            String text = texts.get(f);
            differences(formulas.get(f), spark.get(text), spark).entrySet().stream()
                    .limit(1)
                    .forEach(each -> wrong.add(text + " of " + rows.get(each.getKey()) + each.getValue() + "\n"));
        }
        assertThat(wrong).isEmpty();
    }

    @Test
    void declinesWhatOnlySparkCanBeTrustedWith() {
        spark().conf().set(ANSI, true);
        Dataset<Row> table = Sparks.table(SCHEMA + ", day DATE", List.of(), 1);
        for (String text :
                ("nothing;x + rand();rand();sum(x);x + sum(a) OVER ();explode(array(a));x + (SELECT 1);day;day IS NULL;upper(g);g < 'b';"
                                + "double(g);string(x);hash(x);a + hash(*);a + hash(*, 1);try_add(k, 1);try_cast(x AS INT);round(k, -1);double(if(p, float(k), 0F));int(w);if(p, int(h), 0);if(p, raise_error('no'), 0)")
                        .split(";", -1)) {
            assertThat(Formula.of(table, expr(text), Set.of("x", "k", "w", "p", "g", "day")))
                    .as(text)
                    .isEmpty();
        }
    }

    @Test
    void leavesTheLargestStillPartsToSpark() {
        Dataset<Row> table = Sparks.table(SCHEMA, List.of(), 1);
        Formula formula = Formula.of(table, expr("hash(h) - a + X * 2 + a + x / a"), VARYING)
                .orElseThrow();
        assertThat(formula.inputs()).containsExactly("x");
        assertThat(formula.operands()).containsExactly("CAST(hash(h) AS DOUBLE) - a", "`a`");
        assertThat(Formula.of(table, expr("1 + 1"), VARYING).orElseThrow().operands())
                .hasSize(1);
        assertThat(Formula.of(table.as("loans"), expr("x + exp(a)"), VARYING)
                        .orElseThrow()
                        .operands())
                .containsExactly("EXP(a)");
    }

    @Test
    void saysWhyAnsiModeRefuses() {
        spark().conf().set(ANSI, true);
        Evaluator evaluator = ofX("1 / x").open();
        evaluator.evaluate(new Vector[0], new Vector[][] {{doubles()}}, new Vector[] {doubles()}, 0);
        assertThatThrownBy(() -> evaluate(evaluator, 1, 0))
                .isInstanceOf(ModelFailedException.class)
                .hasMessageMatching(
                        "Cannot compute \".*1 ?[/,] ?x.*\": it divides by zero, which ANSI mode refuses. Use try_divide.");
        assertThat(evaluate(evaluator, 2)).containsExactly(0.5);
    }

    @Test
    void evaluatesALinearModelOfTwoThousandTerms() {
        int terms = 2000;
        int moved = 1900;
        Dataset<Row> table = Sparks.table(
                IntStream.range(0, terms).mapToObj(c -> "c" + c + " DOUBLE").collect(joining(",")), List.of(), 1);
        String sum = IntStream.range(0, terms).mapToObj(c -> c + ".5D * c" + c).collect(joining(" + "));
        Formula formula =
                sent(Formula.of(table, expr(sum), Set.of(Arrays.copyOfRange(table.columns(), terms / 2, terms)))
                        .orElseThrow());
        assertThat(formula.operands()).hasSize(1);
        Vector[] baseline = new Vector[terms / 2];
        Arrays.fill(baseline, doubles(1, 2));
        Vector[] variant = baseline.clone();
        variant[formula.inputs().indexOf("c" + moved)] = doubles(3, 2);
        Vector[] results = {doubles(0, 0), doubles(0, 0)};
        formula.open().evaluate(new Vector[] {doubles(5e5, 1e6)}, new Vector[][] {baseline, variant}, results, 2);
        assertThat(results[0].numbers).containsExactly(2e6, 4e6);
        assertThat(results[1].numbers).containsExactly(2e6 + 2 * 1900.5, 4e6);
    }

    @Test
    void anApproximationIsCloseAndCrossesNoEdge() {
        spark().conf().set(ANSI, false);
        Random random = new Random(3);
        double[] x = IntStream.range(0, 50_000)
                .mapToDouble(i ->
                        i < DOUBLES.size() ? (Double) DOUBLES.get(i) : random.nextGaussian() * (i % 2 == 0 ? 2 : 400))
                .toArray();
        for (String text : List.of("exp(x)", "1 / (1 + exp(-x))", "-3 * exp(x) / (exp(x) + exp(x / 2))")) {
            double[] exact = evaluate(ofX(text).open(), x);
            double[] edges = Arrays.copyOf(exact, 300);
            double[] near = evaluate(sent(ofX(text).approximate(edges)).open(), x);
            assertThat(Arrays.equals(near, exact)).as(text).isFalse();
            assertThat(Arrays.copyOf(near, edges.length)).isEqualTo(edges);
            assertThat(IntStream.range(0, x.length)
                            .filter(i -> Double.compare(near[i], exact[i]) != 0
                                    && !(Math.abs(near[i] - exact[i])
                                            <= (text.equals("exp(x)") ? 2 : 8) * Math.ulp(exact[i]))))
                    .as(text)
                    .isEmpty();
        }
        for (String text : List.of("exp(x) - 1", "exp(x) + x", "ln(exp(x))", "exp(x) * (exp(x) % 1)")) {
            assertThat(evaluate(ofX(text).approximate(new double[0]).open(), x))
                    .as(text)
                    .isEqualTo(evaluate(ofX(text).open(), x));
        }
    }

    /** What Spark gives for an expression in each row, and where it raises an error instead. */
    private record Outcomes(Vector values, boolean[] fails) {}

    /** One query serves for all errors, since try_to_binary gives null for any error in its argument. */
    private static Map<String, Outcomes> outcomes(Dataset<Row> table, List<String> texts) {
        StructField[] fields =
                table.selectExpr(texts.toArray(String[]::new)).schema().fields();
        List<Row> rows = table.selectExpr(texts.stream()
                        .map(text -> "try_to_binary(string(array(" + text + ")), 'utf-8')")
                        .toArray(String[]::new))
                .collectAsList();
        Map<String, Outcomes> found = new HashMap<>();
        for (int c = 0; c < texts.size(); c++) {
            Vector values = new Vector(Kind.of(fields[c].dataType()), rows.size());
            boolean[] fails = new boolean[rows.size()];
            for (int i = 0; i < rows.size(); i++) {
                fails[i] = rows.get(i).isNullAt(c);
                String array =
                        fails[i] ? "[null]" : new String((byte[]) rows.get(i).get(c), StandardCharsets.UTF_8);
                String text = array.substring(1, array.length() - 1);
                values.set(
                        i,
                        text.equals("null")
                                ? null
                                : switch (values.kind) {
                                    case DOUBLE -> (Object) Double.valueOf(text);
                                    case FLOAT -> Float.valueOf(text);
                                    case WHOLE -> Long.valueOf(text);
                                    case FLAG -> Boolean.valueOf(text);
                                    case DECIMAL -> new BigDecimal(text);
                                    case OBJECT -> text;
                                });
            }
            found.put(texts.get(c), new Outcomes(values, fails));
        }
        return found;
    }

    /** Evaluates each row alone, for its error, and then the rows with no error together, as three cases over several tiles. */
    private static Map<Integer, String> differences(Formula formula, Outcomes expected, Map<String, Outcomes> spark) {
        Map<Integer, String> wrong = new HashMap<>();
        Evaluator evaluator = sent(formula).open();
        for (int i = 0; i < 3 * ROWS; i++) {
            int[] row = {i};
            boolean fails =
                    formula.operands().stream().anyMatch(text -> spark.get(text).fails()[row[0]]);
            try {
                evaluator.evaluate(
                        gather(formula.operands(), spark, row),
                        new Vector[][] {gather(formula.inputs(), spark, row)},
                        new Vector[] {new Vector(formula.kind(), 1)},
                        1);
            } catch (ModelFailedException e) {
                fails = true;
            }
            if (fails != expected.fails()[i]) {
                wrong.put(
                        i,
                        fails ? " fails, but Spark gives " + expected.values().get(i) : " fails only in Spark");
            }
        }
        int[] sound = IntStream.range(0, 10 * ROWS)
                .map(i -> i % ROWS)
                .filter(i -> IntStream.range(0, 3)
                        .noneMatch(c -> expected.fails()[c * ROWS + i] || wrong.containsKey(c * ROWS + i)))
                .toArray();
        Vector[][] cases = new Vector[3][];
        Vector[] results = new Vector[3];
        for (int c = 0; c < 3; c++) {
            int offset = c * ROWS;
            cases[c] = gather(
                    formula.inputs(),
                    spark,
                    Arrays.stream(sound).map(i -> i + offset).toArray());
            for (int input = 0; input < cases[c].length; input++) {
                cases[c][input] = cases[moves(formula.inputs().get(input), c) ? c : 0][input];
            }
            results[c] = new Vector(formula.kind(), sound.length);
            Arrays.fill(results[c].missing, true);
        }
        evaluator.evaluate(gather(formula.operands(), spark, sound), cases, results, sound.length);
        for (int c = 0; c < 3; c++) {
            for (int i = 0; i < sound.length; i++) {
                Object value = expected.values().get(c * ROWS + sound[i]);
                if (!Objects.equals(results[c].get(i), value) || (value == null && !results[c].anyMissing)) {
                    wrong.put(c * ROWS + sound[i], " is " + results[c].get(i) + ", but Spark gives " + value);
                }
            }
        }
        return wrong;
    }

    private static Vector[] gather(List<String> texts, Map<String, Outcomes> spark, int[] rows) {
        return texts.stream()
                .map(text -> {
                    Vector all = spark.get(text).values();
                    Vector some = new Vector(all.kind, rows.length);
                    IntStream.range(0, rows.length).forEach(i -> some.set(i, all.get(rows[i])));
                    return some;
                })
                .toArray(Vector[]::new);
    }

    /** The first case after the baseline moves x and k, and the second the other varying columns. */
    private static boolean moves(String column, int c) {
        return c > 0 && VARYING.contains(column) && Set.of("x", "k").contains(column) == (c == 1);
    }

    private static List<Row> threeCases(Random random) {
        String[] names = SCHEMA.replaceAll(" [A-Z][^ ]*", "").split(" ", -1);
        IntFunction<Object> draw = c -> random.nextInt(10) == 0
                ? null
                : VALUES.get(c).equals(DOUBLES) && random.nextBoolean()
                        ? (Object) (3 * random.nextGaussian())
                        : pick(random, VALUES.get(c));
        List<Row> rows = new ArrayList<>();
        for (int i = 0; i < 3 * ROWS; i++) {
            Object[] values = new Object[names.length];
            for (int c = 0; c < names.length; c++) {
                values[c] = i < ROWS || moves(names[c], i / ROWS)
                        ? draw.apply(c)
                        : rows.get(i % ROWS).get(c);
            }
            rows.add(RowFactory.create(values));
        }
        return rows;
    }

    private static String grow(Random random, String symbol, int depth) {
        if (symbol.equals("M") && random.nextBoolean()) {
            return pick(random, List.of("0", "2", "-3", "0.5", "-1.25", "1.5D", "2L"));
        } else if (depth == 0 || (depth < 3 && random.nextInt(4) == 0)) {
            return pick(
                    random,
                    symbol.equals("B")
                            ? List.of("p", "(g = 'a')", "(h = g)", "(j > 0)")
                            : List.of("x", "x", "f", "k", "k", "n", "t", "d", "w", "a", "j", "e"));
        }
        return Pattern.compile("\\b[NMB]\\b")
                .matcher(pick(random, symbol.equals("B") ? TRUTHS : NUMBERS))
                .replaceAll(found -> grow(random, found.group(), depth - 1));
    }

    private static <T> T pick(Random random, List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    private static List<BigDecimal> decimals(String texts) {
        return Stream.of(texts.split(" ")).map(BigDecimal::new).toList();
    }

    private static Formula sent(Formula formula) {
        return SerializationUtils.clone(formula);
    }

    private static Formula ofX(String text) {
        return Formula.of(Sparks.table("x DOUBLE", List.of(), 1), expr(text), VARYING)
                .orElseThrow();
    }

    private static double[] evaluate(Evaluator evaluator, double... x) {
        Vector[] results = {new Vector(Kind.DOUBLE, x.length)};
        evaluator.evaluate(new Vector[0], new Vector[][] {{doubles(x)}}, results, x.length);
        return IntStream.range(0, x.length).mapToDouble(results[0]::number).toArray();
    }

    private static Vector doubles(double... values) {
        Vector vector = new Vector(Kind.DOUBLE, values.length);
        System.arraycopy(values, 0, vector.numbers, 0, values.length);
        return vector;
    }
}
