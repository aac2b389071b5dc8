package io.qstress.internal.onnx;

import static io.qstress.testing.OnnxModels.attribute;
import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.testing.OnnxModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a graph says of itself, with no runtime. */
class OnnxGraphTest {
    @TempDir
    Path folder;

    private OnnxGraph graph(OnnxModels model) throws IOException {
        return new OnnxGraph(Files.readAllBytes(Path.of(model.save(folder.resolve("model.onnx")))));
    }

    @Test
    void anOutputsClassesAreFoundThroughTheNodesThatPassItOn() throws IOException {
        OnnxGraph graph = graph(new OnnxModels()
                .node(
                        "LinearClassifier",
                        "X",
                        "label margins",
                        attribute("classlabels_strings", List.of("low", "high")))
                .node("Softmax", "margins", "chances")
                .node("Identity", "chances", "out"));
        assertThat(graph.operator("out")).isEqualTo("Softmax");
        assertThat(graph.classes("out")).containsExactly("low", "high");
        assertThat(graph.classes("X")).isEmpty();
        assertThat(graph.squashes()).isTrue();
    }

    @Test
    void aFeatureReachesAnOutputUnlessAllItsColumnsHaveNoWeight() throws IOException {
        OnnxGraph graph = graph(new OnnxModels()
                .node(
                        "OneHotEncoder",
                        "region",
                        "flags",
                        attribute("cats_strings", List.of("n", "s")),
                        attribute("zeros", 0))
                .node("Concat", "numbers flags", "all", attribute("axis", 1))
                .node("LinearRegressor", "all", "y", attribute("coefficients", 0f, 2f, 0f, 3f))
                .node("Unheard", "all", "other"));
        Map<String, long[]> inputs = new LinkedHashMap<>();
        inputs.put("numbers", new long[] {-1, 2});
        inputs.put("region", new long[] {-1, 1});
        FeatureLineage lineage = FeatureLineage.of(graph, inputs);
        assertThat(lineage.reaching(List.of("y")).stream()).containsExactly(1, 2);
        assertThat(lineage.reaching(List.of("other")).stream()).containsExactly(0, 1, 2);
        assertThat(lineage.encoder(2)).contains(new FeatureLineage.Encoder(List.of("n", "s"), true));
        assertThat(lineage.encoder(0)).isEmpty();
    }
}
