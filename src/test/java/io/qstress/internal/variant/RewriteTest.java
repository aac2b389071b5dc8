package io.qstress.internal.variant;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.values;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.when;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.block.Schedule;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.feeding.ModelBinder;
import io.qstress.internal.move.BlockMove;
import io.qstress.internal.move.Checksum;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.move.ValueMove;
import io.qstress.internal.move.quantile.QuantileMaps;
import io.qstress.internal.move.quantile.QuantileMove;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.ScoredRow;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.TransportFile;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Numbers;
import java.io.IOException;
import java.io.StringReader;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataType;
import org.junit.jupiter.api.Test;

/** The seam for kinds of move, tried with one that the product does not have. */
class RewriteTest {
    private static final Table TABLE = Table.of(range(5, "double(id) AS x", "double(10 * id) AS y"));

    /** Blanks the values above a limit, which differs by θ. */
    private record Blank(String column, List<Double> limits) implements ValueMove {
        @Override
        public String kind() {
            return "blank";
        }

        @Override
        public Stage stage() {
            return Stage.MISSING;
        }

        @Override
        public List<Perturbation> perturbations() {
            return List.of();
        }

        @Override
        public DataType type(Field field) {
            return field.type();
        }

        @Override
        public FittedMove only(int position) {
            return new Blank(column, List.of(limits.get(position)));
        }

        @Override
        public Object state() {
            return kind();
        }

        @Override
        public Map<String, Object> stored() {
            return Json.object("name", column, "limits", limits);
        }

        @Override
        public void addTo(Checksum checksum) {
            checksum.add(Numbers.array(limits));
        }

        @Override
        public RowMove bind(RowMove.Context context) {
            return new RowMove() {
                @Override
                public List<Field> reads() {
                    return List.of();
                }

                @Override
                public BlockMove inTask(Fetch fetch) {
                    double[] above = Numbers.array(limits);
                    return (block, state) -> (position, values) -> IntStream.range(0, block.size())
                            .filter(i -> values.number(i) > above[position])
                            .forEach(values::setMissing);
                }

                @Override
                public Column at(Column value, int position) {
                    return when(value.leq(limits.get(position)), value);
                }

                @Override
                public Column in(Column value, Column variant) {
                    Schedule schedule = context.schedule();
                    Column result = value;
                    for (int v = schedule.first(); v <= schedule.last(); v++) {
                        result = when(variant.equalTo(v), at(value, schedule.position(v)))
                                .otherwise(result);
                    }
                    return result;
                }
            };
        }
    }

    /** x falls or rises by 1, and is then blanked above 2 or 3. The blanking is listed first. */
    private static List<StressTransport> moves() {
        Perturbation shift = Perturbation.of("x")
                .shift(0, Target.by(-1), Target.by(1))
                .shift(1, Target.by(-1), Target.by(1))
                .smoothing(Smoothing.STRETCH);
        double[] thetas = {-1, 1};
        FittedMove maps = QuantileMove.bind(TABLE, shift, unused -> {})
                .solve(List.of(Summary.of("x", new double[] {0, 1, 2, 3, 4})), thetas)
                .fitted();
        return List.of(new StressTransport(
                null, thetas, 0, List.of(), List.of(), List.of(new Blank("x", List.of(2.0, 3.0)), maps)));
    }

    @Test
    void aColumnsMovesAreMadeByStage() {
        Rewrite rewrite = Rewrite.of(TABLE, moves(), Variant.together(moves()));
        assertThat(values(MovedRows.of(rewrite, rewrite.variants().get(1)), "x"))
                .containsExactly(-1, 0, 1, 2, Double.NaN);
        assertThat(values(MovedRows.of(rewrite, rewrite.variants().get(2)), "x"))
                .containsExactly(1, 2, 3, Double.NaN, Double.NaN);
    }

    @Test
    void modelsAreScoredUnderAnyKindOfMove() {
        List<BoundModel> models = Stream.of(
                        Model.sql("x + y"),
                        Model.scorer(batch -> batch.numbers(0)).features(List.of("x")),
                        Model.scorer(batch -> batch.numbers(0)).features(List.of("y")))
                .map(model -> ModelBinder.bind(model, TABLE, Set.of("x"), Set.of("x"), unused -> {}, unused -> {}))
                .toList();
        Rewrite rewrite = Rewrite.of(TABLE, moves(), Variant.oneByOne(moves()));
        IntFunction<double[]> scores = model -> {
            Row row = Scoring.of(List.of(models.get(model)), RowValues.NONE, rewrite)
                    .rows(List.of(col("id")))
                    .collect()
                    .get(3);
            assertThat(row.getLong(ScoredRow.PER_MODEL)).isEqualTo(3);
            return IntStream.range(0, 5)
                    .mapToDouble(v -> ScoredRow.score(ScoredRow.packed(row), v))
                    .toArray();
        };
        assertThat(scores.apply(0)).containsExactly(33, Double.NaN, 33, 32, 34);
        assertThat(scores.apply(1)).containsExactly(3, Double.NaN, 3, 2, 4);
        assertThat(scores.apply(2)).containsOnly(30);
    }

    @Test
    void movesAreTaggedOnlyWhereFormatOneCannotHoldThem() throws IOException {
        StringWriter plain = new StringWriter();
        TransportFile.write(
                List.of(new StressTransport(
                        null,
                        moves().get(0).thetas(),
                        0,
                        List.of(),
                        List.of(),
                        moves().get(0).all().subList(1, 2))),
                plain);
        assertThat(plain.toString()).startsWith("{\"format\":1,").doesNotContain("\"kind\"");
        StringWriter tagged = new StringWriter();
        TransportFile.write(moves(), tagged);
        assertThat(tagged.toString()).startsWith("{\"format\":2,");
        assertThatThrownBy(() -> TransportFile.read("t", new StringReader(tagged.toString())))
                .hasMessageContainingAll("\"blank\"", "Upgrade");
        List<StressTransport> again = TransportFile.read(
                "t",
                new StringReader(tagged.toString()),
                Map.of(
                        "quantiles",
                        QuantileMaps::read,
                        "blank",
                        node -> new Blank(
                                node.get("name").text(),
                                Numbers.list(node.get("limits").numbers()))));
        Rewrite rewrite = Rewrite.of(TABLE, again, Variant.together(again));
        assertThat(values(MovedRows.of(rewrite, rewrite.variants().get(2)), "x"))
                .containsExactly(1, 2, 3, Double.NaN, Double.NaN);
    }
}
