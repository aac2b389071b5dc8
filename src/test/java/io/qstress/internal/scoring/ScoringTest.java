package io.qstress.internal.scoring;

import static org.apache.spark.sql.functions.col;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.ModelFailedException;
import io.qstress.api.Perturbation;
import io.qstress.api.Scorer;
import io.qstress.api.Smoothing;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.api.Task;
import io.qstress.api.Ties;
import io.qstress.internal.analysis.StressRequest;
import io.qstress.internal.analysis.Sweep;
import io.qstress.internal.block.Images;
import io.qstress.internal.model.BlockScores;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.feeding.ModelBinder;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.variant.MovedRows;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.Variant;
import io.qstress.testing.Sparks;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds what a task computes against the fallback, in which Spark repeats each row, and against the moved rows themselves. */
class ScoringTest {
    private static final List<Derivation> DERIVED = List.of(
            new Derivation("ratio", "try_divide(x, k)"),
            new Derivation("load", "if(g = 'b', ratio, 0) + y"),
            new Derivation("twice", "2 * y"));

    private static final List<String> METRICS = List.of(
            "qstress_score * x",
            "if(qstress_score < 0.5, load, null)",
            "qstress_score - qstress_baseline_score",
            "g = 'a' AND x IS NOT NULL");

    private static final List<String> LEAVES = List.of(
            "x", "y", "k", "n", "f", "d", "ratio", "load", "twice", "0.25", "3", "1e-3", "length(t)", "int(flag)");

    private static Table table() {
        return Derivation.apply(
                Table.of(Sparks.range(
                        90,
                        "CASE id WHEN 0 THEN null WHEN 1 THEN double('NaN') WHEN 2 THEN double('inf') WHEN 3 THEN 0 ELSE 8 * "
                                + Sparks.uniform(1) + " - 2 END AS x",
                        "exp(3 * " + Sparks.uniform(2) + ") AS y",
                        "int(id % 7) AS k",
                        "bigint(id * id % 50) AS n",
                        "float(id / 8) AS f",
                        "cast(id / 3 AS decimal(6, 2)) AS d",
                        "if(id % 11 = 0, null, chr(97 + id % 3)) AS g",
                        "repeat('t', int(id % 4)) AS t",
                        "id % 5 = 0 AS flag",
                        "date_add(date'2024-01-01', int(id % 3)) AS day")),
                DERIVED,
                unused -> {});
    }

    private static Perturbation stretch(String column) {
        return Perturbation.of(column)
                .shift(0.5, Target.times(0.7), Target.times(1.3))
                .smoothing(Smoothing.STRETCH);
    }

    private static Perturbation share(String column, String category) {
        return Perturbation.of(column).shift(Statistic.share(category), Target.by(-0.1), Target.by(0.3));
    }

    private static StressRequest stress(String name, Perturbation... moves) {
        return new StressRequest(name, List.of(moves), new double[] {0, 0.5, 1}, Mode.MOVE, List.of(), null);
    }

    /** Every kind of move of a value, on every type of column, and on a derived one. */
    private static SolvedStresses fit(Table table) {
        return Sweep.of(
                        table,
                        List.of(
                                stress(
                                        "numbers",
                                        stretch("x").shift(Statistic.missingRate(), Target.by(0), Target.by(0.3)),
                                        stretch("k").round(true).where("id > 20"),
                                        stretch("d").round(true),
                                        Perturbation.of("n")
                                                .shift(0.5, Target.by(-3), Target.by(3))
                                                .ties(Ties.SPREAD)),
                                stress(
                                        "categories",
                                        share("g", "b"),
                                        share("flag", "true"),
                                        share("k", "2"),
                                        share("day", "2024-01-02"),
                                        Perturbation.of("twice")
                                                .shift(Statistic.missingRate(), Target.by(0), Target.by(0.4))),
                                stress(
                                        "derived",
                                        Perturbation.of("y")
                                                .shift(Statistic.mean(), Target.times(0.9), Target.times(1.2)),
                                        stretch("f"),
                                        stretch("twice").where("k < 3"))),
                        unused -> {})
                .fit(7, unused -> {});
    }

    private static BoundModel bind(Model model, Rewrite rewrite) {
        Set<String> moved = rewrite.table().fields().stream()
                .filter(rewrite::moves)
                .map(Field::name)
                .collect(Collectors.toSet());
        return ModelBinder.bind(model, rewrite.table(), moved, Set.of(), unused -> {}, unused -> {});
    }

    /** By row and variant, every model's score, decision, class and metrics as text. */
    private static final class Seen implements BlockSums<Seen> {
        private static final long serialVersionUID = 1L;
        final TreeMap<String, String> all = new TreeMap<>();

        @Override
        public void add(ScoredBlock block) {
            for (int m = 0; m < block.models().size(); m++) {
                BlockScores model = block.models().get(m);
                for (int v = 0; v < block.variants(); v++) {
                    for (int i = 0; i < block.size(); i++) {
                        String seen = (model.scores(v)[i] + 0.0) + " " + model.positive(v)[i];
                        seen += model.classes() == null || Double.isNaN(model.scores(v)[i])
                                ? ""
                                : " " + model.predicted(v, i);
                        for (Images own : block.own().get(m)) {
                            seen += " " + (own.in(v).numbers[i] + 0.0);
                        }
                        all.put("model " + m + ", variant " + v + ", row " + block.input(0).wholes[i], seen);
                    }
                }
            }
        }

        @Override
        public void merge(Seen other) {
            all.putAll(other.all);
        }
    }

    /** Blocks of 16 rows, so that their memory is used again. */
    private static Map<String, String> seen(Scoring scoring, Rewrite round) {
        return Stages.run(
                        Sparks.spark(),
                        "Scoring",
                        () -> scoring.pass(List.of(col("id"))).sum(round, 16, 0, Seen::new))
                .all;
    }

    private static Scoring bySpark(Scoring scoring) {
        return new Scoring(
                scoring.models(),
                scoring.own(),
                scoring.rewrite(),
                List.of(),
                Collections.nCopies(scoring.models().size(), Optional.empty()),
                scoring.ownInTask().filter(List::isEmpty),
                false);
    }

    private static void assertAsFallback(Rewrite rewrite, List<String> metrics, Model... models) {
        Scoring scoring = Scoring.of(
                Stream.of(models).map(model -> bind(model, rewrite)).toList(),
                RowValues.of(metrics, rewrite.table(), unused -> {}),
                rewrite);
        assertThat(scoring.inTask()).as(List.of(models).toString()).allMatch(Optional::isPresent);
        assertThat(scoring.ownInTask()).isPresent();
        Map<String, String> expected = seen(bySpark(scoring), rewrite);
        assertThat(expected).hasSize(90 * rewrite.variants().size() * models.length);
        seen(scoring, rewrite)
                .forEach((key, found) -> assertThat(found)
                        .as(() -> key + " of " + List.of(models))
                        .isEqualTo(expected.get(key)));
    }

    private static void withAnsi(boolean on, Runnable step) {
        String before = Sparks.spark().conf().get("spark.sql.ansi.enabled");
        Sparks.spark().conf().set("spark.sql.ansi.enabled", on);
        try {
            step.run();
        } finally {
            Sparks.spark().conf().set("spark.sql.ansi.enabled", before);
        }
    }

    /** Floats and whole numbers that become doubles are cast here, as a model that minds their type would be refused. */
    private static String random(Random random, int depth, boolean ansi) {
        Supplier<String> part = () -> random(random, depth - 1, ansi);
        return switch (depth == 0 ? 0 : random.nextInt(9)) {
            case 0 -> "double(" + LEAVES.get(random.nextInt(LEAVES.size())) + ")";
            case 1 -> List.of("exp", "ln", "sqrt", "abs", "-").get(random.nextInt(5)) + "(" + part.get() + ")";
            case 2 -> "if(" + part.get() + " < " + part.get() + ", " + part.get() + ", " + part.get() + ")";
            case 3 -> "CASE g WHEN 'a' THEN " + part.get() + " WHEN 'b' THEN " + part.get() + " END";
            case 4 -> "coalesce(" + part.get() + ", " + part.get() + ")";
            case 5 ->
                ansi
                        ? "try_divide(" + part.get() + ", " + part.get() + ")"
                        : "(" + part.get() + " / " + part.get() + ")";
            default -> "(" + part.get() + " " + "+-*".charAt(random.nextInt(3)) + " " + part.get() + ")";
        };
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void seededModelsAndMetricsScoreAsTheFallbackDoes(boolean ansi) {
        withAnsi(ansi, () -> {
            Rewrite rewrite = fit(table()).rewrite();
            Random random = new Random(ansi ? 25 : 26);
            for (int round = 0; round < 3; round++) {
                assertAsFallback(
                        rewrite,
                        round == 0 ? METRICS : List.of(),
                        Model.sql(random(random, 4, ansi)).threshold(1),
                        Model.sql(random(random, 3, ansi))
                                .transform("1 / (1 + exp(y - qstress_score))")
                                .task(Task.BINARY));
            }
        });
    }

    @Test
    void decisionsClassesScorecardsAndEnginesScoreAsTheFallbackDoes() {
        Rewrite rewrite = fit(table()).rewrite();
        assertAsFallback(
                rewrite,
                List.of(),
                Model.sql("x > k OR flag"),
                Model.sql("CASE WHEN load > 9 THEN 'high' WHEN x < 0 THEN null ELSE g END"),
                Model.sql("CASE WHEN d < 10 THEN 0.1 ELSE 0.35 END + 0.05 * k + n / 4")
                        .threshold(0.45));
        Scorer weighted = batch -> IntStream.range(0, batch.size())
                .mapToDouble(i -> IntStream.range(0, 7)
                                .mapToDouble(c -> (c + 1) * batch.numbers(c)[i])
                                .filter(Double::isFinite)
                                .sum()
                        + 1e-3
                                * Objects.hash(
                                        batch.texts(3)[i], batch.texts(7)[i], batch.texts(8)[i], batch.texts(9)[i]))
                .toArray();
        Model engine = Model.scorer(weighted)
                .features(List.of(
                        "x", "k", "n", "flag", "load", "twice", "ln(1 + y) - d", "g", "day", "if(x > 1, g, t)"));
        assertAsFallback(rewrite, METRICS, engine, engine.transform("qstress_score * n"));
    }

    @Test
    void aDivisionByZeroFailsUnderAnsiOnlyWhereSparkWouldMeetIt() {
        withAnsi(true, () -> {
            Rewrite rewrite = fit(table()).rewrite();
            assertAsFallback(rewrite, List.of(), Model.sql("if(k = 0, x, y / k)"));
            Scoring scoring = Scoring.of(List.of(bind(Model.sql("y / k"), rewrite)), RowValues.NONE, rewrite);
            assertThatThrownBy(() -> seen(scoring, rewrite))
                    .isInstanceOf(ModelFailedException.class)
                    .hasMessageContainingAll("divides by zero", "try_divide");
            assertThatThrownBy(() -> seen(bySpark(scoring), rewrite)).hasMessageContaining("DIVIDE_BY_ZERO");
        });
    }

    @Test
    void whatOnlySparkKnowsFillsTheSameBlock() {
        Rewrite rewrite = fit(table()).rewrite();
        Function<String, Scoring> wrapped = call -> Scoring.of(
                Stream.of(
                                Model.scorer(batch -> batch.numbers(0)).features(List.of("load")),
                                Model.sql(call.formatted("y")))
                        .map(model -> bind(model, rewrite))
                        .toList(),
                RowValues.of(List.of(call.formatted("qstress_score + k")), rewrite.table(), unused -> {}),
                rewrite);
        Scoring unknown = wrapped.apply("array(%s)[0]");
        assertThat(unknown.inTask().stream().map(Optional::isPresent)).containsExactly(true, false);
        assertThat(unknown.ownInTask()).isEmpty();
        Map<String, String> expected = seen(wrapped.apply("%s"), rewrite);
        assertThat(seen(unknown, rewrite)).isEqualTo(expected);
        try (Scoring kept = unknown.keepingScores(false)) {
            assertThat(seen(kept, rewrite)).isEqualTo(expected);
        }
    }

    @Test
    void eachMoveOfAVariantMayHaveItsOwnTheta() {
        Rewrite all = fit(table()).rewrite();
        List<Integer> moves = all.variants().get(1).moves();
        Random random = new Random(3);
        Rewrite mixed = all.with(Stream.concat(
                        Stream.of(Variant.BASELINE),
                        Stream.generate(() -> new Variant(
                                        "numbers",
                                        null,
                                        1,
                                        moves,
                                        random.ints(moves.size(), 0, 3).boxed().toList()))
                                .limit(4))
                .toList());
        String sql = "coalesce(x, -9) + 10 * k + 100 * d + 1000 * n";
        Map<String, String> seen = seen(Scoring.of(List.of(bind(Model.sql(sql), all)), RowValues.NONE, all), mixed);
        for (int v = 1; v < mixed.variants().size(); v++) {
            double[] expected = Sparks.values(
                    MovedRows.of(all, mixed.variants().get(v)).selectExpr("id", sql + " AS score"), "score");
            for (int i = 3; i < expected.length; i++) {
                assertThat(seen.get("model 0, variant " + v + ", row " + i)).isEqualTo(expected[i] + " 0");
            }
        }
    }

    @Test
    void aPassIsPlannedOnceForAllItsRoundsAndWorksOnASample() {
        SolvedStresses fit = fit(table());
        Scoring scoring =
                Scoring.of(List.of(bind(Model.sql("y + twice"), fit.rewrite())), RowValues.NONE, fit.rewrite());
        Rewrite round = fit.round(List.of(fit.stresses().get(2).at(new double[] {-0.25, 0.75})))
                .rewrite();
        Map<String, String> expected = seen(bySpark(scoring), round);
        assertThat(expected).hasSize(90 * 3);
        ScoringPass pass = scoring.pass(List.of(col("id")));
        pass.sum(fit.rewrite(), 16, 0, Seen::new);
        int before = Sparks.spark().sparkContext().newRddId();
        assertThat(pass.sum(round, 16, 0, Seen::new).all).isEqualTo(expected);
        // The tasks' sums and their merging take two. A new plan would take several more.
        assertThat(Sparks.spark().sparkContext().newRddId() - before - 1).isLessThanOrEqualTo(3);

        Map<String, String> sample =
                seen(scoring.sampled(90, 30, 1, List.of(fit.table().field("id"))), round);
        assertThat(sample.size()).isBetween(3 * 10, 3 * 60);
        assertThat(expected).containsAllEntriesOf(sample);
    }

    @Test
    void anApproximateScoreChangesNoDecision() {
        Rewrite rewrite = fit(table()).rewrite();
        String sql = "1 / (1 + exp(1 - 0.5 * x + y / 9))";
        Map<String, String> scores =
                seen(Scoring.of(List.of(bind(Model.sql(sql), rewrite)), RowValues.NONE, rewrite), rewrite);
        for (int row = 10; row < 16; row++) {
            double edge = Double.parseDouble(
                    scores.get("model 0, variant 2, row " + row).split(" ", -1)[0]);
            Scoring exact = Scoring.of(
                    List.of(bind(Model.sql(sql).threshold(Double.isNaN(edge) ? 0.5 : edge), rewrite)),
                    RowValues.NONE,
                    rewrite);
            Map<String, String> expected = seen(exact, rewrite);
            seen(exact.approximate(), rewrite).forEach((key, found) -> {
                String[] wanted = expected.get(key).split(" ", -1);
                double score = Double.parseDouble(wanted[0]);
                double ulps = score == edge || Double.isNaN(score) ? 0 : 8 * Math.ulp(score);
                assertThat(Double.parseDouble(found.split(" ", -1)[0])).isCloseTo(score, within(ulps));
                assertThat(found).endsWith(" " + wanted[1]);
            });
        }
    }
}
