package io.qstress.internal.findings;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.uniform;
import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.Audit;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.Monotone;
import io.qstress.api.Perturbation;
import io.qstress.api.Segments;
import io.qstress.api.Task;
import io.qstress.api.Worst;
import io.qstress.internal.notebook.Notebook;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("long")
class FindingsTest {
    /** A fifth of the rows have no risk at all. */
    private static final Dataset<Row> ROWS = range(
                    4000, "if(id % 5 = 0, 0, " + uniform(1) + ") AS p", uniform(2) + " AS noise")
            .selectExpr("*", "int(" + uniform(3) + " < p) AS y");

    private static Map<String, String> findings(Stress stress) {
        Map<String, String> texts = new LinkedHashMap<>();
        stress.run().findings().forEach(finding -> texts.put(finding.kind(), finding.text()));
        return texts;
    }

    private static Stress binary(String score) {
        return Stress.of(ROWS).model(Model.sql(score).task(Task.BINARY).label("y"));
    }

    @Test
    void aTrueModelHasOnlyItsPerformance() {
        assertThat(findings(binary("p")
                        .monotone(Monotone.up("p"))
                        .segments(Segments.of().by(Segments.By.BIAS))))
                .containsOnlyKeys("performance");
    }

    @Test
    void aBiasOfAllRowsIsAMatterOfCalibration() {
        Map<String, String> found = findings(binary("0.2 + 0.8 * p + 0 * noise")
                .segments(Segments.of("noise").by(Segments.By.BIAS)));
        assertThat(found).containsOnlyKeys("calibration", "performance");
        assertThat(found.get("calibration")).contains("the mean score is 20% and the observed rate 0%");
    }

    @Test
    void aUselessModelIsToldFirst() {
        assertThat(findings(binary("if(id < 7, null, noise)")
                                .challenger(Model.sql("p").task(Task.BINARY)))
                        .keySet())
                .containsExactly("ranking", "calibration", "unscored", "challenger", "performance");
        assertThat(findings(binary("1 - p")).get("ranking")).contains("the wrong way round");
    }

    @Test
    void aRegressionsLevelIsJudgedOnItsLabelledRows() {
        Function<String, Map<String, String>> labelled =
                where -> findings(Stress.of(ROWS).model(Model.sql("0.8 * p").label("if(" + where + ", y, null)")));
        assertThat(labelled.apply("true").get("calibration")).containsPattern("add up to 1\\.2\\d* times");
        assertThat(labelled.apply("id < 20")).doesNotContainKey("calibration");
    }

    @Test
    void aUsersMetricOfTheLabelCarriesTheCautionOnMovedRows() {
        Audit audit = binary("p")
                .perturb(Perturbation.of("p").times(0.9))
                .theta(0.5, 1)
                .derive("loss", "100 * y")
                .sum("missed", "loss * (1 - qstress_score)")
                .sum("expected", "qstress_score")
                .audit();
        assertThat(Notebook.text(audit)).contains("missed*", "expected").doesNotContain("expected*");
        assertThat(audit.report()).contains("missed*").doesNotContain("expected*");
        assertThat(binary("p")
                        .sum("missed", "y * (1 - qstress_score)")
                        .worst(Worst.raise("missed").budget(0.1))
                        .check()
                        .warnings())
                .anyMatch(warning -> warning.contains("assumes that the outcomes did not move"));
    }
}
