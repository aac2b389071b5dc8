package io.qstress.internal.report;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.uniform;
import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Shapley;
import io.qstress.api.Target;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The charts, as the data that the page draws. */
class ReportTest {
    private static final Stress STRESS = Stress.of(range(300, uniform(1) + " AS a", "pow(" + uniform(2) + ", 12) AS b"))
            .model(Model.sql("a + 4 * b"));

    @TempDir
    Path folder;

    private Node chart(String title) throws IOException {
        String data = Files.readString(folder.resolve("report.html"))
                .replaceFirst("(?s).*?id=\"data\"[^>]*>", "")
                .replaceFirst("(?s)</script>.*", "");
        return Node.root("report", Json.read(new StringReader(data))).get("figures").items().stream()
                .filter(figure -> figure.get("title").present()
                        && figure.get("title").text().startsWith(title))
                .findFirst()
                .orElseThrow();
    }

    @Test
    void aChartMarksTheBaselineWhereThetaOmitsZero() throws IOException {
        Stress stress = STRESS.perturb(Perturbation.of("a").shift(0.5, Target.by(-0.1), Target.by(0.1)));
        Results results = stress.theta(-1, 1).run(Output.to(folder.toString()).data(false));
        assertThat(chart("Mean score").get("unmeasuredZero").flag()).isTrue();
        assertThat(chart("Mean score")
                        .get("baselines")
                        .items()
                        .get(0)
                        .get("value")
                        .number())
                .isEqualTo(results.baseline().metric("mean"));
        stress.theta(-1, 0, 1).run(Output.to(folder.toString()).data(false).overwrite(true));
        assertThat(chart("Mean score").keys()).doesNotContain("unmeasuredZero", "baselines");
    }

    @Test
    void aScannedColumnKeepsItsColour() throws IOException {
        STRESS.scan().theta(-1).shapley(Shapley.of()).run(Output.to(folder.toString()));
        Node scan = chart("Mean change");
        Node shapley = chart("At the baseline");
        assertThat(scan.get("categories").texts()).containsExactly("a", "b");
        assertThat(shapley.get("categories").texts()).containsExactly("b", "a");
        assertThat(scan.get("colours").texts()).containsExactly(Chart.COLOURS.get(0), Chart.COLOURS.get(1));
        assertThat(shapley.get("colours").texts()).containsExactly(Chart.COLOURS.get(1), Chart.COLOURS.get(0));
    }
}
