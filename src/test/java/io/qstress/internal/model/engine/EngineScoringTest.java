package io.qstress.internal.model.engine;

import static org.apache.spark.sql.functions.col;
import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Scorer;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.api.Task;
import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.ScoredRow;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.Sparks;
import io.qstress.testing.Stresses;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EngineScoringTest {
    /** Each entry's score is the number of entries in its batch, which shows what the engine was sent. */
    @Test
    void anEngineGetsARowAgainOnlyWhereAVariantChangesIt() {
        Dataset<Row> rows = Sparks.range(10, "double(id) AS x").coalesce(1);
        SolvedStresses fit = Stresses.solve(
                rows,
                Mode.MOVE,
                new double[] {0, 0.5, 1},
                Stresses.shift("x", 1).where("id >= 7"));
        Feature x = new Feature("x", col("x"), null, List.of(fit.table().field("x")), true);
        OutputMeaning meaning = OutputMeaning.single(Model.sql("x"), Task.REGRESSION);
        Adapter adapter = new EngineAdapter(
                new Counting(), List.of(x), meaning, new ModelIdentity("class", "", List.of(), List.of()));
        BoundModel model = new BoundModel(
                adapter, Double.NaN, null, false, null, List.of(), List.of(), List.of(), BoundModel.ScoredBy.LIBRARY);
        List<Row> scored = Scoring.of(List.of(model), RowValues.NONE, fit.rewrite())
                .rows(List.of())
                .collect();
        assertThat(scored).hasSize(10).allMatch(row -> ScoredRow.score(ScoredRow.packed(row), 3) == 10 + 3 * 2);
    }

    private record Counting() implements Engine {
        @Override
        public int batchSize() {
            return 1000;
        }

        @Override
        public Session open() {
            return batch -> new Predictions(Numbers.array(batch.size(), i -> batch.size()));
        }
    }

    @Test
    void aMovedColumnOfTextFromAFileReachesTheEngineMoved(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(
                folder.resolve("t.csv"),
                "id,g,flag\n"
                        + IntStream.range(0, 40)
                                .mapToObj(i -> i + "," + (i % 2 == 0 ? "a" : "bb") + "," + (i % 4 == 0) + "\n")
                                .collect(Collectors.joining()));
        Scorer lengths =
                batch -> Numbers.array(batch.size(), i -> 10 * batch.texts(0)[i].length() + batch.texts(1)[i].length());
        Results results = Stress.of(Input.path(Sparks.spark(), file.toString()))
                .perturb(
                        Perturbation.of("g").shift(Statistic.share("bb"), Target.to(0), Target.to(1)),
                        Perturbation.of("flag").shift(Statistic.share("true"), Target.to(0), Target.to(1)))
                .theta(-1, 1)
                .model(Model.scorer(lengths).features(List.of("g", "flag")))
                .run();
        assertThat(results.scenario(-1).outcome().metric("mean")).isEqualTo(15);
        assertThat(results.scenario(1).outcome().metric("mean")).isEqualTo(24);
    }
}
