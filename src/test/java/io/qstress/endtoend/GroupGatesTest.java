package io.qstress.endtoend;

import static io.qstress.testing.Sparks.range;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.api.WeightIs;
import io.qstress.testing.CaseRuns;
import java.nio.file.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A gate with {@code each} judges every group, and counts its rows as the weights do. */
class GroupGatesTest {

    private CaseRuns cases;

    @BeforeEach
    void choose(@TempDir Path folder) {
        cases = new CaseRuns(folder.resolve("out"));
    }

    private static Stress shifted(Input input) {
        return Stress.of(input)
                .model(Model.sql("x").threshold(1.05))
                .perturb(Perturbation.of("x").shift(Statistic.mean(), Target.by(-0.1), Target.by(0.1)));
    }

    @Test
    void aGroupBeyondTheFiftyMostCommonIsJudged() {
        assertThat(cases.run("each-pooled").exits(4).out())
                .contains("fails for c = k59", "flip at 100%, which is 80 points above the limit of 20%");
        assertThat(cases.results().gates().get(0).failures())
                .extracting(Results.Failure::group)
                .containsExactly("k59");
        assertThat(cases.results().baseline().slices()).hasSize(51);
    }

    @Test
    @Tag("long")
    void thousandsOfGroupsAreJudgedAndSearched() {
        // Groups 7 and 4321 flip from theta = 0.51 and 0.31 on. No other does.
        Dataset<Row> rows = range(
                9600, "id % 4800 AS c", "CASE id % 4800 WHEN 7 THEN 0.9995D WHEN 4321 THEN 1.0195D ELSE 3 END AS x");
        Results results = shifted(Input.of(rows))
                .thetaGrid(0, 1, 13)
                .gate("flips", "flipRate <= 0.2", "c", 2)
                .gate("level", "baseline.mean > 1", "c", 1)
                .breaking(true)
                .run();
        Results.Verdict flips = results.gates().get(0);
        assertThat(flips.failures().stream().filter(failure -> failure.theta() == 1))
                .extracting(Results.Failure::group)
                .containsExactlyInAnyOrder("7", "4321");
        assertThat(flips.failures()).hasSize(6 + 9);
        assertThat(flips.above().theta()).isEqualTo(0.31);
        assertThat(flips.above().group()).isEqualTo("4321");
        assertThat(results.gates().get(1).baselineFailures())
                .extracting(Results.Failure::group)
                .containsExactly("7");
    }

    @Test
    void tooManyGroupsAreRefusedUnlessMostAreTooSmallToJudge() {
        Stress stress = shifted(Input.of(range(5100, "if(id < 90, id % 3, id) AS c", "1D AS x")))
                .theta(1);
        assertThatThrownBy(() -> stress.gate("g", "flipRate < 0.5", "c", 1).run())
                .hasMessageContainingAll("more than 5,000 groups", "minRows", "bins = 5");
        assertThat(stress.gate("g", "flipRate < 0.5", "c", 2)
                        .run()
                        .gates()
                        .get(0)
                        .failures())
                .extracting(Results.Failure::group)
                .containsExactly("0", "1", "2");
    }

    @Test
    void minRowsCountsAsTheWeightsDo() {
        assertThat(cases.run("minrows-weights").exits(4).out()).contains("fails for c = a");
        assertThat(cases.results().baseline().slices().get(0).rows()).isEqualTo(1);
        // As an amount, the weight of 5,000 is one row.
        cases.run("minrows-weights", "input.weightIs=amount").exits(0);
    }

    @Test
    void weightsThatAddUpToOneLeaveEveryGroupJudged() {
        Input input = Input.of(range(40, "id % 2 AS c", "1D + id % 2 AS x", "0.025D AS w"))
                .weight("w");
        assertThat(shifted(input)
                        .theta(1)
                        .gate("g", "flipRate = 0", "c", 1)
                        .run()
                        .passed())
                .isFalse();
        assertThatThrownBy(() -> shifted(input)
                        .theta(1)
                        .gate("g", "flipRate = 0", "c", 20)
                        .run())
                .hasMessageContainingAll("no group of c has 20 rows, counted by their weights", "input.weightIs");
        assertThat(shifted(input.weightIs(WeightIs.AMOUNT))
                        .theta(1)
                        .gate("g", "flipRate = 0", "c", 20)
                        .run()
                        .passed())
                .isFalse();
    }

    @Test
    void aGroupOfNoWeightIsNoGroup() {
        assertThat(cases.results("zero-weight-group").baseline().slices())
                .extracting(Results.Slice::value)
                .containsExactly("b");
        Results emptied = Stress.of(range(30, "string(id % 3) AS c", "double(id) AS x"))
                .model(Model.sql("x"))
                .mode(Mode.REWEIGHT)
                .perturb(Perturbation.of("c").set(Statistic.share("0"), Target.to(0)))
                .gate("g", "mean < 15", "c", 1)
                .run();
        assertThat(emptied.gates().get(0).failures())
                .extracting(Results.Failure::group)
                .containsExactly("2");
    }
}
