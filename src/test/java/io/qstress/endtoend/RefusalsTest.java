package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.Sparks.values;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.testing.CaseRuns;
import io.qstress.testing.Cli;
import io.qstress.testing.References;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A refusal leads with what is to blame, and the line of job that it offers works. */
class RefusalsTest {

    private CaseRuns cases;

    @BeforeEach
    void choose(@TempDir Path folder) {
        cases = new CaseRuns(folder.resolve("out"));
    }

    private static String offered(Cli refused, String pattern) {
        return Pattern.compile(pattern)
                .matcher(refused.exits(2).err())
                .results()
                .findFirst()
                .orElseThrow(() -> new AssertionError(refused.err()))
                .group(1);
    }

    /** Runs a case's job with some more lines. */
    private Cli runWith(String name, String lines) throws IOException {
        Path source = Path.of("src/test/resources/cases", name);
        Path job = cases.out().resolveSibling("job.conf");
        Files.copy(source.resolve("in.csv"), job.resolveSibling("in.csv"), StandardCopyOption.REPLACE_EXISTING);
        Files.writeString(job, Files.readString(source.resolve("job.conf")) + lines);
        return Cli.run("run", job, "--overwrite", "--out=" + cases.out());
    }

    @Test
    void newWeightsBlameTheRuleWithoutWhichTheyWork() {
        Cli refused = cases.run("reweight-culprit");
        refused.refuses(
                "Cannot take contact's share of \"unknown\" to 20% at theta = 1, from 0.333% here",
                "Without the entry of contact");
        cases.run("reweight-culprit", "theta=" + offered(refused, "write theta = (\\S+)"))
                .exits(0);
    }

    @Test
    void aTieThatHoldsTwoLevelsComesWithTheEntryThatSplitsIt() throws IOException {
        String entry = offered(cases.run("toward-ties"), "meets the targets: (\\{.*})");
        for (int seed = 0; seed < 3; seed++) {
            runWith("toward-ties", "perturb = [" + entry + "], gates = [{ require = \"mean < 9\" }], seed = " + seed)
                    .exits(0);
            assertThat(cases.results().gates().get(0).inconclusive()).isNull();
            double[] moved = values(spark().read().parquet(cases.out() + "/data"), "n");
            assertThat(DoubleStream.of(0.1, 0.5, 0.9).map(level -> References.quantile(moved, level)))
                    .containsExactly(0.0, 2.0, 3.0);
        }
    }

    @Test
    void aFixedTargetOutOfReachComesWithOneWithin() throws IOException {
        Cli refused = runWith(
                "breaking-on-set",
                "gates = [], breaking = false, perturb = [{ column = x, keep = [0, 1], set = [{ statistic = mean, to = 150.5 }] }]");
        refused.refuses("Cannot take x's mean to 150.5");
        runWith(
                        "breaking-on-set",
                        "gates = [], breaking = false, perturb = [{ column = x, keep = [0, 1], "
                                + offered(refused, "with (set = .*]) for x") + " }]")
                .exits(0);
        assertThat(cases.results().scenario(1).outcome().metric("mean")).isCloseTo(98.5, within(1e-6));
    }

    @Test
    void theReachOfNewWeightsIsThatOfAllColumnsTogether() throws IOException {
        // The mean of x cannot pass 100 by itself, nor 75 while half of the rows stay at 50 or below.
        String job =
                "gates = [], breaking = false, mode = reweight, derive = [{ column = low, as = \"int(x <= 50)\" }], perturb = [{ column = low, set = [{ statistic = mean, by = 0 }] }, { column = x, %s }]";
        Cli refused = runWith("breaking-on-set", job.formatted("set = [{ statistic = mean, to = 120 }]"));
        refused.refuses("Cannot take x's mean to 120", "low's mean kept at 0.5");
        runWith("breaking-on-set", job.formatted(offered(refused, "with (set = .*]) for x")))
                .exits(0);
    }

    @Test
    void targetsThatCrossComeWithAThetaAtWhichTheyDoNot() throws IOException {
        runWith(
                        "breaking-on-set",
                        "theta = 1, perturb = [{ column = x, keep = [0.6], shift = [{ level = 0.5, by = [-1, 40] }] }]")
                .refuses("the targets cross", "such as theta = 0.25");
    }

    @Test
    void nothingThatIsComputedAgainMayBeRandom() {
        cases.run("sql-rand").refuses("rand(7)", "another value each time");
        for (String setting : List.of(
                "model.transform=qstress_score + randn()",
                "perturb.0.where=rand(1) < 0.5",
                "challenger.sql=x + length(uuid())")) {
            cases.run("sql-rand", "model.sql=x", setting).refuses("another value each time");
        }
        cases.run("sql-rand", "model.sql=x + length('rand(7)')").exits(0);
    }

    @Test
    void aWindowOrAnAggregateIsNamed() {
        Cli refused = cases.run("window-message");
        refused.refuses("may not use a window function");
        assertThat(refused.err()).doesNotContain("WHERE");
        cases.run("window-message", "model.sql=avg(x)").refuses("may not use an aggregate");
    }
}
