package io.qstress.endtoend;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.Sparks.uniform;
import static io.qstress.testing.Sparks.values;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.NamedStress;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.testing.CaseRuns;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.math3.stat.correlation.SpearmansCorrelation;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the rows and the report show agrees with itself, in any partitioning. */
class ReportedFiguresTest {

    private CaseRuns cases;

    @BeforeEach
    void choose(@TempDir Path folder) {
        cases = new CaseRuns(folder.resolve("out"));
    }

    @Test
    void aDerivedColumnFollowsOutsideTheSubgroupThatItsOwnMoveTakes() {
        Results results = cases.results("derive-where-stale");
        assertThat(values(spark().read().parquet(cases.out() + "/data").selectExpr("x AS id", "u"), "u"))
                .containsExactly(3, 5, 26, 28);
        assertThat(results.scenario(1).outcome().metric("mean")).isEqualTo(15.5);
        assertThat(results.warnings()).singleElement().asString().contains("u is derived from x", "c = 'a'");
        // The subgroup is that of the untouched rows, though its column moves too.
        assertThat(cases.results("derive-where-stale", "perturb.1.where=x < 3")
                        .scenario(1)
                        .outcome()
                        .metric("mean"))
                .isEqualTo(15.5);
    }

    @Test
    void aDifferenceIsOverTheRowsOfItsInterval() throws IOException {
        assertThat(cases.results("difference-outside-interval").warnings())
                .anyMatch(warning -> warning.contains("do not score the same rows"));
        assertThat(cases.read("report.html"))
                .contains(">+1<td>1<td>1<", "over the rows that both models score")
                .doesNotContain(">-24<");
    }

    @Test
    void everyStressShowsWhereDecisionsFlip() throws IOException {
        cases.run("flips-section-13").exits(0);
        assertThat(Pattern.compile("Flips by x")
                        .matcher(cases.read("report.html"))
                        .results()
                        .count())
                .isGreaterThanOrEqualTo(13);
        assertThat(cases.read("report.html"))
                .contains("Flips by x</strong>\n<span class=\"scope\" data-follows>s12")
                .doesNotContain("are left out. List");
        Stress stress = Stress.of(range(20, "double(id) AS a", "double(id % 7) AS b"))
                .model(Model.sql("a + b").threshold(10.5));
        for (int s = 0; s < 7; s++) {
            stress = stress.stresses(NamedStress.of("s" + s)
                    .perturb(
                            Perturbation.of("a").set(Statistic.mean(), Target.by(1)),
                            Perturbation.of("b").set(Statistic.mean(), Target.by(1))));
        }
        assertThat(stress.audit().report()).contains("the charts of b are left out");
    }

    private static String dependence(Dataset<Row> rows) {
        String report = Stress.of(rows)
                .perturb(Perturbation.of("x").set(0.5, Target.by(0.1)))
                .audit()
                .report();
        return report.substring(
                report.indexOf("unweighted sample of"),
                report.indexOf("</table>", report.indexOf("unweighted sample of")));
    }

    /** Distinct rows; a few that repeat; and one that makes half of the table. */
    @ParameterizedTest
    @ValueSource(strings = {"U", "floor(5 * U)", "if(id % 2 = 0, 0, U)"})
    void correlationsDoNotDependOnPartitionsOrOrder(String value) {
        Dataset<Row> rows = range(
                        140_000, value.replace("U", uniform(1)) + " AS x", value.replace("U", uniform(2)) + " AS z")
                .selectExpr("id", "double(x) AS x", "double(x + z) AS z");
        String found = dependence(rows.drop("id"));
        assertThat(dependence(rows.repartition(5).sortWithinPartitions("z").drop("id")))
                .isEqualTo(found);
        double shown = Double.parseDouble(Pattern.compile("data-v=\"(0\\.\\d+)\"")
                .matcher(found)
                .results()
                .findFirst()
                .orElseThrow()
                .group(1));
        assertThat(shown)
                .isCloseTo(new SpearmansCorrelation().correlation(values(rows, "x"), values(rows, "z")), within(0.03));
    }

    @Test
    void drawnRowsGiveOneCorrelationOnAnyNumberOfCores() throws IOException {
        List<String> found = new ArrayList<>();
        for (int cores = 1; cores <= 2; cores++) {
            SparkConf conf = spark().sparkContext().conf();
            conf.set("spark.default.parallelism", Integer.toString(cores));
            try {
                cases.run("correlation-partitions").exits(0);
            } finally {
                conf.remove("spark.default.parallelism");
            }
            found.add(cases.read("report.html").replaceFirst("(?s).*unweighted sample of(.*?)</table>.*", "$1"));
        }
        assertThat(found.get(0))
                .contains("Under the stress")
                .hasSizeLessThan(1000)
                .isEqualTo(found.get(1));
    }
}
