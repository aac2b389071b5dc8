package io.qstress.internal.words;

import static io.qstress.testing.Sparks.range;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Audit;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.NamedStress;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.internal.cli.ResultsText;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ResultsFile;
import io.qstress.internal.text.Lists;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** Group k holds the values 10k + 1 to 10k + 10, so its mean is 10k + 5.5, and doubling adds as much. */
class GateBreachesTest {
    private static final Stress DOUBLED = Stress.of(range(80, "double(id + 1) AS x", "char(97 + int(id / 10)) AS g"))
            .model(Model.sql("x"))
            .perturb(Perturbation.of("x").times(2))
            .theta(0.5, 1);

    private static String printed(Results results) {
        StringWriter text = new StringWriter();
        PrintWriter out = new PrintWriter(text);
        ResultsText.print(out, results, out::println);
        return text.toString();
    }

    @Test
    void everyFailingGroupIsListedFirstWithItsExcess() {
        Results results = DOUBLED.gate("fine", "max < 1000")
                .gate("steady", "mean <= baseline.mean + 20", "g", 1)
                .warning("A doubt.")
                .run();
        assertThat(printed(results).lines().limit(9).map(line -> line.replaceAll(" +", " ")))
                .containsExactly(
                        "The gate \"steady\" (mean <= baseline.mean + 20) fails for 6 groups of g. The worst is g = h at theta = 1, with the mean score at 151, which is 55.5 above the limit of 95.5.",
                        "g worst under mean limit excess",
                        "h The stress, theta = 1 151 95.5 55.5",
                        "g The stress, theta = 1 131 85.5 45.5",
                        "f The stress, theta = 1 111 75.5 35.5",
                        "e The stress, theta = 1 91 65.5 25.5",
                        "d The stress, theta = 1 71 55.5 15.5",
                        "c The stress, theta = 1 51 45.5 5.5",
                        "warning: A doubt.");
        assertThat(GateBreaches.of(results.gates().get(1).failures()).get(0).entries())
                .extracting(GateBreaches.Entry::firstTheta)
                .containsExactly(0.5, 0.5, 0.5, 0.5, 1.0, 1.0);
    }

    @Test
    void aLimitThatAnAlternativeLiftsIsNotBroken() {
        Function<Double, NamedStress> times = factor ->
                NamedStress.of("by " + factor).perturb(Perturbation.of("x").times(factor));
        Audit audit = Stress.of(range(80, "double(id + 1) AS x"))
                .model(Model.sql("x"))
                .stresses(times.apply(1.5), times.apply(2.0))
                .theta(0.5, 1)
                .gate("own limits", "(stress <> 'by 1.5' OR mean <= 70) AND (stress <> 'by 2.0' OR mean <= 80)")
                .gate("either", "(mean < 1 OR max > 1) AND NOT (min > 1.8 AND sd > 0)")
                .audit();
        assertThat(audit.results().gates().get(0).failures())
                .map(ResultRecords::breaches)
                .containsExactly(List.of(new ResultRecords.Breach("mean", 81, 80, 1)));
        assertThat(Lists.flatMap(audit.results().gates().get(1).failures(), ResultRecords::breaches))
                .map(ResultRecords.Breach::figure)
                .containsExactly("min", "sd");
        assertThat(audit.report()).contains("Upper limit under by 2.0");
    }

    @Test
    void anyComparisonHasItsExcessAndTheResultsKeepIt() throws IOException {
        Audit audit = DOUBLED.theta(1)
                .gate("ratio", "mean / baseline.mean < 1.5 AND sd > 0")
                .gate("floor", "200 <= MAX")
                .gate("unread", "if(mean > 50, false, true)")
                .gate("guarded", "baseline.meanAbsChange > 0 AND mean / baseline.meanAbsChange < 1")
                .audit();
        List<List<ResultRecords.Breach>> breaches = Lists.map(
                audit.results().gates(),
                gate -> ResultRecords.breaches(gate.failures().get(0)));
        assertThat(breaches.get(0)).singleElement().satisfies(breach -> {
            assertThat(breach.figure()).isEqualTo("mean / baseline.mean");
            assertThat(breach.excess()).isCloseTo(0.5, within(1e-12));
        });
        assertThat(breaches.get(1)).containsExactly(new ResultRecords.Breach("max", 160, 200, 40));
        assertThat(breaches.get(2)).isEmpty();
        assertThat(breaches.get(3)).containsExactly(new ResultRecords.Breach("baseline.meanAbsChange", 0, 0, 0));
        assertThat(printed(audit.results()))
                .contains(
                        "the greatest score at 160, which is 40 below the limit of 200",
                        "fails at theta = 1 (mean = 81)");
        assertThat(ResultsFile.read("results.json", new StringReader(audit.resultsJson())))
                .isEqualTo(audit.results());
        assertThat(audit.report().split("<figure", -1))
                .filteredOn(part -> part.matches("(?s)[^>]*><figcaption><strong>Gate &quot;.*"))
                .hasSizeGreaterThanOrEqualTo(4);
    }
}
