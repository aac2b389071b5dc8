package io.qstress.endtoend;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.uniform;
import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.Stress;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.NamedStress;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.api.Task;
import io.qstress.internal.words.GateSentences;
import io.qstress.testing.Browser;
import io.qstress.testing.CaseRuns;
import io.qstress.testing.Cli;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.functions;
import org.assertj.core.groups.Tuple;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A gate "holds" only where it was checked, and could have failed. */
class HonestVerdictsTest {

    private CaseRuns cases;

    @BeforeEach
    void choose(@TempDir Path folder) {
        cases = new CaseRuns(folder.resolve("out"));
    }

    private static final Perturbation RISE = Perturbation.of("x").shift(Statistic.mean(), Target.by(-1), Target.by(1));

    private static Stress scored() {
        return Stress.of(range(100, "id + 0.25D AS x", "double(id % 7) AS z"))
                .model(Model.sql("x").threshold(50))
                .theta(-1, 1);
    }

    @Test
    void noDecisionCanFlipUnderNewWeights() throws IOException {
        Cli run = cases.run("reweight-flip-gate").exits(0);
        assertThat(run.out()).contains("was not tested", "cannot fail").doesNotContain("holds");
        assertThat(run.err()).contains("\"few flips\" cannot fail: under new weights", "positiveRate");
        assertThat(cases.results().gates().get(0).inconclusive()).isEqualTo("cannotFail");
        assertThat(cases.read("junit.xml")).contains("skipped=\"1\"", "<skipped");
        assertThat(Browser.read(cases.out().resolve("report.html")))
                .contains("The gate is undecided")
                .doesNotContain("holds");
    }

    @Test
    void aConditionThatNoFigureCouldBreakIsToldFromOneThatCould() {
        List<String> vacuous = List.of(
                "flipRate <= 1",
                "flipRate < 5",
                "psi >= 0",
                "flipsUp <= 100",
                "abs(theta) > 0.5 OR flipRate = 0",
                "stress IS NULL OR psi < 0.1");
        List<String> real = List.of(
                "flipRate < 1",
                "flipRate <= 0.05",
                "mean <= baseline.mean * 1.1",
                "baseline.mean > 0",
                "w2 < 5",
                "flipRate NOT BETWEEN 0.3 AND 0.4",
                "positiveRate <> 0.125",
                "mean <> baseline.mean",
                "(flipsUp + flipsDown) / baseline.positiveRate < 1000");
        Stress stress = scored().perturb(RISE);
        for (String condition : Stream.concat(vacuous.stream(), real.stream()).toList()) {
            stress = stress.gate(condition, condition);
        }
        Results results = stress.run();
        assertThat(results.passed()).isTrue();
        assertThat(results.gates().stream().flatMap(verdict -> verdict.baselineFailures().stream()))
                .isEmpty();
        assertThat(results.gates().stream().filter(verdict -> verdict.inconclusive() != null))
                .extracting(verdict -> verdict.gate().name())
                .isEqualTo(vacuous);
    }

    @Test
    void eachStressThatCannotMakeAGateFailIsNamed() {
        Results results = scored().stresses(
                        NamedStress.of("real").perturb(RISE),
                        NamedStress.of("weights").perturb(RISE).mode(Mode.REWEIGHT),
                        NamedStress.of("unread").perturb(Perturbation.of("z").set(Statistic.mean(), Target.by(1))),
                        NamedStress.of("still").perturb(RISE).theta(0))
                .challenger(Model.sql("x + z").threshold(50))
                .gate("flips", "flipRate <= 0.05")
                .gate("steady", "mean <= baseline.mean * 1.1")
                .gate("second", "challenger.flipRate <= 0.05")
                .gate("level", "positiveRate < 0.9")
                .gate("one stress", "stress <> 'real' OR flipRate <= 0.05")
                .run();
        assertThat(results.gates())
                .allMatch(verdict -> verdict.passed() && verdict.inconclusive() == null)
                .extracting(Results.Verdict::untested)
                .containsExactly(
                        List.of("weights", "unread", "still"),
                        List.of("unread", "still"),
                        List.of("weights", "still"),
                        List.of(),
                        List.of());
        assertThat(results.warnings())
                .anyMatch(warning -> warning.contains(
                        "under the stress \"unread\": what it reads does not depend on the values of z"))
                .anyMatch(warning -> warning.contains("under the stress \"still\": no row changes"));
    }

    @Test
    void aGateThatIsTestedOnlyInPartSaysSo() {
        assertThat(cases.results("reweight-flip-gate", "gates.0.require=flipRate <= 0.001 AND mean < 30")
                        .warnings())
                .last()
                .asString()
                .contains("tested only in part, since it cannot fail on flipRate: under new weights");
    }

    @Test
    void rowsThatOnlyLoseTheirScoreCannotFlip() {
        Results results = scored().perturb(Perturbation.of("x").set(Statistic.missingRate(), Target.to(0.5)))
                .theta(1)
                .gate("flips", "flipRate < 0.01")
                .gate("gaps", "unscored < 90")
                .run();
        assertThat(results.gates()).extracting(Results.Verdict::inconclusive).containsExactly("cannotFail", null);
        assertThat(results.warnings()).last().asString().contains("lose their score", "Gate unscored");
    }

    private static String firstGate(Results results) {
        return new GateSentences(results).gate(results.gates().get(0));
    }

    @Test
    void aBreakingPointIsToldEvenWhereTheRunsOwnThetaCannotFail() {
        assertThat(firstGate(scored().perturb(RISE)
                        .gate("g", "flipRate = 0 OR abs(theta) > 0.5")
                        .breaking(true)
                        .run()))
                .contains("was not tested", "it breaks at theta = -0.25");
    }

    @Test
    void aFixedTargetLeavesNothingToSearch() {
        Cli run = cases.run("breaking-on-set").exits(0);
        assertThat(run.err()).contains("nothing to search", "shift");
        assertThat(run.out()).doesNotContain("no breaking point");
        assertThat(cases.results().gates().get(0).searched()).isEmpty();
        Results mixed = scored().stresses(
                        NamedStress.of("fixed").perturb(Perturbation.of("x").set(Statistic.mean(), Target.by(1))),
                        NamedStress.of("growing").perturb(RISE))
                .gate("g", "flipRate <= 0.05")
                .breaking(true)
                .run();
        assertThat(mixed.gates().get(0).breaksByStress())
                .extracting(Results.Breaks::searched)
                .containsExactly(List.of(), List.of(-1.0, 1.0));
        assertThat(firstGate(mixed))
                .contains("Under fixed nothing depends on theta", "from theta = -1 to 1 of growing");
    }

    @Test
    void theUntouchedRowsAreBlamedWhereTheyAlreadyFail() {
        assertThat(cases.run("gate-fails-at-baseline").exits(4).out())
                .contains("already fails on the untouched rows, with the mean score at 50.5");
        assertThat(cases.results().gates().get(0).baselineFailures().get(0).values())
                .containsEntry("mean", 50.5);
        assertThat(cases.run("gate-fails-at-baseline", "gates.0.require=mean < 50")
                        .exits(0)
                        .out())
                .contains("But it fails on the untouched rows");
        assertThat(cases.run("gate-fails-at-baseline", "gates.0.require=mean > 50")
                        .exits(4)
                        .out())
                .doesNotContain("untouched");
    }

    @Test
    void aMissedShareIsToldHoweverFewTheRows() {
        for (String meaning : List.of("count", "amount")) {
            Results results = cases.results("share-missed-silently", "input.weightIs=" + meaning);
            assertThat(results.warnings())
                    .anyMatch(warning -> warning.contains("missing rate: they reach 0 where 0.1 was asked"));
            assertThat(results.gates().get(0).inconclusive()).isEqualTo("cannotFail");
        }
    }

    @Test
    void aGateDoesNotHoldOnRowsThatFallShortOfTheirTarget() {
        // Rounding takes all of 0.4 back, while 1 is as near to 1.4 as a whole number gets.
        Function<Double, Results> rounded = by -> Stress.of(range(100, "id AS x"))
                .model(Model.sql("x").threshold(50.5))
                .perturb(Perturbation.of("x")
                        .set(0.5, Target.by(by))
                        .set(0.9, Target.by(3))
                        .round(true))
                .gate("g", "flipRate < 0.5")
                .run();
        Results missed = rounded.apply(0.4);
        assertThat(missed.gates().get(0).inconclusive()).isEqualTo("missedTarget");
        assertThat(missed.warnings()).last().asString().contains("fall short", "they reach 49 where 49.4 was asked");
        assertThat(firstGate(missed)).doesNotContain("holds");
        assertThat(rounded.apply(1.4).gates().get(0).inconclusive()).isNull();
    }

    @Test
    void aBoundThatStraddlesALimitIsTold() {
        Stress stress = Stress.of(range(400_000, uniform(1) + " AS x"))
                .model(Model.sql("x"))
                .perturb(RISE)
                .theta(1);
        Results.Outcome found = stress.run().scenario(1).outcome();
        double median = found.metric("median");
        double error = found.errors().get("median");
        assertThat(error).isPositive();
        Results results = stress.gate("just met", "median < " + (median + error / 2))
                .gate("just missed", "median < " + (median - error / 2))
                .gate("met", "median < " + (median + 2 * error))
                .gate("missed", "median < " + (median - 2 * error))
                .gate("paired", "median - baseline.median < " + (1 + error / 4))
                .run();
        assertThat(results.gates())
                .extracting(Results.Verdict::inconclusive)
                .containsExactly("tooClose", "tooClose", null, null, "tooClose");
        assertThat(firstGate(results)).contains("too close to call").doesNotContain("holds");
        assertThat(results.warnings())
                .filteredOn(warning -> warning.contains("straddles"))
                .hasSize(3);
    }

    @Test
    void aScanMovesBothWaysPastATieThatHoldsAQuartile() {
        cases.run("scan-one-sided").exits(4);
        assertThat(cases.results().gates().get(0).failures())
                .extracting(Results.Failure::scanned, Results.Failure::theta)
                .containsExactly(Tuple.tuple("arrears", 1.0));
        Stress stress = Stress.of(range(
                        100,
                        "if(id < 40, 0, id - 70) * int(id % 4 = 0) AS both",
                        "if(id < 20, -3, if(id < 60, 0, 5)) AS low"))
                .model(Model.sql("both + low"))
                .scan();
        Results results = stress.theta(-1, 1).run();
        assertThat(results.scan()).hasSize(2).allSatisfy(scanned -> {
            assertThat(scanned.scenarios().get(0).outcome().metric("mean"))
                    .isLessThan(results.baseline().metric("mean"));
            assertThat(scanned.scenarios().get(1).outcome().metric("mean"))
                    .isGreaterThan(results.baseline().metric("mean"));
        });
        assertThat(results.warnings()).isEmpty();
        // Rounding takes a hundredth of the move back.
        assertThat(stress.theta(-1, 0.01).run().warnings())
                .singleElement()
                .asString()
                .contains("changes no row of both at theta above 0, low at theta above 0");
    }

    @Test
    void aVanishingMoveThatMakesTheEffectIsTold() {
        // A tree's split at an observed value, in floats, on more rows than the sample takes.
        Stress stress = Stress.of(range(6000, "12 * (1 + id % 5) AS term")).theta(-1, 1);
        Model tree = Model.sql("if(float(term) < 36, 0.2D, 0.8D)");
        Perturbation tiny = Perturbation.of("term").shift(Statistic.mean(), Target.by(-0.001), Target.by(0.001));
        Results results = stress.model(tree.threshold(0.5)).perturb(tiny).run();
        assertThat(results.scenario(-1).outcome().metric("flipRate")).isEqualTo(0.2);
        assertThat(results.warnings())
                .singleElement()
                .asString()
                .contains("term already makes all of the flips at theta = -1", "round = true");
        assertThat(stress.model(Model.sql("term + 0D"))
                        .challenger(tree)
                        .perturb(tiny)
                        .run()
                        .warnings())
                .singleElement()
                .asString()
                .contains("The challenger", "change in the scores");
        assertThat(stress.model(tree).perturb(tiny.round(true)).run().warnings())
                .noneMatch(warning -> warning.contains("vanishing"));
        for (Model smooth : List.of(Model.sql("if(term > 0, term * 1D, 0)"), Model.sql("if(term < 30, 0.2D, 0.8D)"))) {
            assertThat(stress.model(smooth)
                            .perturb(Perturbation.of("term").shift(Statistic.mean(), Target.by(-7.5), Target.by(0.001)))
                            .run()
                            .warnings())
                    .isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            x | z | x + z / 10 | regression
            x | z | x > 0.5 | binary
            if(x > 0.3, 'a', 'b') | if(z > 0.3, 'a', 'b') | if(x > 0.3, 'a', 'b') | multiclass
            """)
    void aModelThatDoesNoBetterThanAConstantMayBeFedWrongly(String right, String wrong, String label, String task) {
        Function<String, Model> model =
                sql -> Model.sql(sql).label("y").task(Task.valueOf(task.toUpperCase(Locale.ROOT)));
        Stress stress = Stress.of(
                        range(500, uniform(1) + " AS x", uniform(2) + " AS z").withColumn("y", functions.expr(label)))
                .perturb(RISE)
                .theta(0.01);
        assertThat(stress.model(model.apply(right))
                        .challenger(model.apply(wrong))
                        .run()
                        .warnings())
                .filteredOn(warning -> warning.contains("no better than a constant"))
                .singleElement()
                .asString()
                .contains("The challenger", "fed as it was fitted", "challenger.reconcile");
    }
}
