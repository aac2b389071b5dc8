package io.qstress.internal.analysis;

import static io.qstress.testing.Sparks.range;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Audit;
import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Fairness;
import io.qstress.api.Favourable;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.api.ValidationResults;
import io.qstress.api.Worst;
import io.qstress.internal.text.Numbers;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("long")
class FairnessCheckTest {
    /** In each of two groups, incomes run from 1 to 100. Group b earns 5 more. */
    private static final Dataset<Row> ROWS = range(
            200,
            "if(id < 100, 'a', 'b') AS sex",
            "double(id % 100 + if(id < 100, 1, 6)) AS income",
            "int(id % 3 = 0) AS y");

    private static final Model APPROVES = Model.sql("income > 50").label("y").favourable(Favourable.POSITIVE);

    @Test
    void theBreakingSearchSaysHowFarIncomesCanFall() {
        Results results = Stress.of(ROWS)
                .model(APPROVES)
                .fairness(Fairness.of("SEX"))
                .perturb(Perturbation.of("income").times(0.5))
                .theta(0.2)
                .gate("four fifths", "fairness.sex.approvalRatio >= 0.8")
                .breaking(true)
                .run();
        assertThat(results.baseline().fairness().get("sex").approvalRatio()).isCloseTo(50.0 / 55, within(1e-12));
        double expected = IntStream.rangeClosed(0, 100)
                .mapToDouble(step -> step / 100.0)
                .filter(theta -> {
                    long approved = IntStream.rangeClosed(1, 100)
                            .filter(income -> income * (1 - theta / 2) > 50)
                            .count();
                    return 5 * approved < 4 * (approved + 5);
                })
                .findFirst()
                .orElseThrow();
        Results.Verdict verdict = results.gates().get(0);
        assertThat(verdict.passed()).isTrue();
        assertThat(verdict.inconclusive()).isNull();
        assertThat(verdict.above().theta()).isEqualTo(expected);
        assertThat(verdict.above().values()).containsOnlyKeys("fairness.sex.approvalRatio");
    }

    @Test
    void aReverseStressCanAimAtTheRatio() {
        Results results = Stress.of(ROWS)
                .model(APPROVES)
                .fairness(Fairness.of("sex"))
                .worst(Worst.lower("positiveRate").until("coalesce(fairness.sex.approvalRatio, 0) < 0.8"))
                .run();
        assertThat(results.worst().met()).isTrue();
        assertThat(results.scenario(1).outcome().fairness().get("sex").approvalRatio())
                .isLessThan(0.8);
    }

    @Test
    void underNewWeightsEachGroupsRatesAreThoseOfTheWrittenRows() {
        Audit audit = Stress.of(
                        Input.of(ROWS.selectExpr("*", "1 + id % 4 AS w")).weight("w"))
                .model(APPROVES.favourable(Favourable.NEGATIVE))
                .challenger(Model.sql("income > 30"))
                .fairness(Fairness.of("sex"))
                .mode(Mode.REWEIGHT)
                .perturb(Perturbation.of("income").set(Statistic.mean(), Target.to(45)))
                .audit();
        Results.Outcome outcome = audit.results().scenario(1).outcome();
        for (Map.Entry<Results.Outcome, Integer> model :
                Map.of(outcome, 50, outcome.challenger(), 30).entrySet()) {
            for (ValidationResults.Group group :
                    model.getKey().fairness().get("sex").groups()) {
                Row expected = audit.rows(1)
                        .where("sex = '" + group.group() + "'")
                        .selectExpr("*", "qstress_weight AS v", "int(income <= " + model.getValue() + ") AS approved")
                        .selectExpr(
                                "sum(v * approved) / sum(v)",
                                "sum(v * approved * (1 - y)) / sum(v * (1 - y))",
                                "sum(v * approved * y) / sum(v * y)",
                                "pow(sum(v), 2) / sum(v * v / w)")
                        .head();
                assertThat(new double[] {
                            group.approvalRate(), group.rightApprovalRate(), group.wrongApprovalRate(), group.rows()
                        })
                        .containsExactly(Numbers.array(4, expected::getDouble), within(1e-9));
            }
        }
    }

    @Test
    void smallGroupsAreShownAndLeftOut() {
        Results results = Stress.of(ROWS.withColumn("sex", expr("if(id < 10, null, sex)")))
                .model(Model.sql("income > 50"))
                .fairness(Fairness.of("sex"), Fairness.of("income").edges(50).minRows(100))
                .gate("none", "fairness.income.approvalRatio >= 0")
                .run();
        ValidationResults.Parity parity = results.baseline().fairness().get("sex");
        assertThat(parity.groups())
                .extracting(ValidationResults.Group::group, ValidationResults.Group::compared)
                .containsExactly(tuple("a", true), tuple("b", true), tuple("(missing)", false));
        assertThat(parity.approvalRatio()).isCloseTo(0.55 / (50.0 / 90), within(1e-12));
        assertThat(parity.oddsGap()).isNaN();
        // Wilson's interval for 55 of 100.
        assertThat(parity.groups().get(1).intervals().get("approvalRate").low()).isCloseTo(0.452446, within(1e-6));
        assertThat(results.passed()).isFalse();
        assertThat(String.join("\n", results.warnings()))
                .contains("leave out (missing)", "Fewer than two groups of income", "model.favourable = negative");
    }

    @Test
    void whatCannotBeComparedIsRefused() {
        Stress stress = Stress.of(ROWS).model(APPROVES);
        assertThatThrownBy(stress.fairness(Fairness.of("income"))::check)
                .hasMessageContainingAll("more than 50 values", "edges");
        assertThatThrownBy(stress.model(Model.sql("income")).fairness(Fairness.of("sex"))::check)
                .hasMessageContaining("model.threshold");
        assertThatThrownBy(stress.fairness(Fairness.of("sex")).gate("g", "fairness.sx.approvalRatio > 0.8")::check)
                .hasMessageContaining("Did you mean \"fairness.sex.approvalRatio\"");
        assertThatThrownBy(
                        stress.fairness(Fairness.of("sex")).gate("g", "fairness.sex.approvalRatio > 0.8", "y", 1)
                                ::check)
                .hasMessageContaining("a group has no metric");
        assertThatThrownBy(Stress.of(ROWS).fairness(Fairness.of("sex"))::check)
                .hasMessageContaining("fairness without a model");
    }

    @Test
    void rowsAreSlicedAndGatedByTheirGradeAtTheBaseline() {
        Stress stress = Stress.of(ROWS)
                .model(Model.sql("if(id = 0, null, income)").grades(20, 60).gradeNames(List.of("low", "mid", "high")))
                .perturb(Perturbation.of("income").by(10))
                .theta(1);
        Results results = stress.slices("qstress_grade")
                .gate("stays", "gradeChangeRate <= 0.3", "qstress_grade", 5)
                .run();
        assertThat(results.scenario(1).outcome().slices())
                .extracting(
                        Results.Slice::value,
                        Results.Slice::rows,
                        slice -> slice.metrics().get("gradeChangeRate"))
                .containsExactly(
                        tuple("low", 34L, 20.0 / 34),
                        tuple("mid", 80L, 0.25),
                        tuple("high", 85L, 0.0),
                        tuple(null, 1L, Double.NaN));
        assertThat(results.gates().get(0).failures())
                .extracting(Results.Failure::group)
                .containsExactly("low");
        assertThatThrownBy(stress.model(APPROVES).slices("qstress_grade")::check)
                .hasMessageContaining("model.grades");
        assertThatThrownBy(stress.model(APPROVES.grades(0.5).gradeNames(List.of("one")))::check)
                .hasMessageContaining("Give 2 names");
    }

    @Test
    void aGroupThatLosesAllItsScoresLeavesNoRatio() {
        Results results = Stress.of(ROWS.withColumn("sex", expr("if(id % 3 = 0, 'c', sex)")))
                .model(APPROVES)
                .fairness(Fairness.of("sex"))
                .perturb(Perturbation.of("income")
                        .set(Statistic.missingRate(), Target.to(1))
                        .where("sex = 'c'"))
                .gate("four fifths", "fairness.sex.approvalRatio >= 0.8")
                .run();
        assertThat(results.baseline().fairness().get("sex").approvalRatio()).isGreaterThan(0.8);
        assertThat(results.passed()).isFalse();
    }
}
