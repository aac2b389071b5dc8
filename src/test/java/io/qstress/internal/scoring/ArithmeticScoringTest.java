package io.qstress.internal.scoring;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.internal.analysis.StressRequest;
import io.qstress.internal.analysis.Sweep;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.MovedRows;
import io.qstress.internal.move.Rewrite;
import io.qstress.internal.spark.Table;
import io.qstress.testing.Sparks;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;

/** Spark's own value of each expression, on the moved rows, is the reference. */
class ArithmeticScoringTest {
    private static final List<String> LEAVES = List.of(
            "x",
            "X",
            "`y z`",
            "k",
            "f",
            "0.1",
            "3",
            "1e-3",
            "2.5D",
            "-k",
            "if(k > 1, 0.3, null)",
            "(k % 2)",
            "length('x + )')");

    private static final Table TABLE = Table.of(Sparks.range(
            60,
            "CASE id WHEN 0 THEN null WHEN 1 THEN double('NaN') WHEN 2 THEN double('inf') WHEN 3 THEN 0 ELSE 8 * "
                    + Sparks.uniform(1) + " - 2 END AS x",
            "exp(9 * " + Sparks.uniform(2) + ") AS `y z`",
            "int(id % 4) AS k",
            "float(id / 7) AS f"));

    private static String random(Random random, int depth) {
        int kind = depth == 0 ? 0 : random.nextInt(8);
        return switch (kind) {
            case 0 -> LEAVES.get(random.nextInt(LEAVES.size()));
            case 1, 2 ->
                List.of("exp", "ln", "LOG", "sqrt", "abs", "", "- ").get(random.nextInt(7)) + "("
                        + random(random, depth - 1) + ")";
            default ->
                random(random, depth - 1) + " " + "+-*/".charAt(random.nextInt(4)) + " " + random(random, depth - 1);
        };
    }

    private static Rewrite rewrite() {
        List<Perturbation> moves = List.of(
                Perturbation.of("x").shift(0.5, Target.by(-1), Target.by(1)),
                Perturbation.of("y z")
                        .shift(0.5, Target.times(0.5), Target.times(2))
                        .smoothing(Smoothing.STRETCH)
                        .where("k > 0"));
        double[] thetas = {-1, 0, 0.5, 1};
        return Sweep.of(TABLE, List.of(new StressRequest(null, moves, thetas, Mode.MOVE, List.of())), unused -> {})
                .fit(0, unused -> {})
                .fit()
                .rewrite();
    }

    private static Optional<JavaRDD<Row>> score(String sql, Rewrite rewrite) {
        return ArithmeticScoring.score(
                BoundModel.bind(Model.sql(sql), TABLE, Set.of("x", "y z"), Set.of(), unused -> {}, unused -> {}),
                rewrite,
                List.of());
    }

    @Test
    void seededExpressionsScoreAsSparkDoesToTheLastBit() {
        String ansi = Sparks.spark().conf().get("spark.sql.ansi.enabled");
        Sparks.spark().conf().set("spark.sql.ansi.enabled", false);
        try {
            Rewrite rewrite = rewrite();
            Random random = new Random(15);
            String[] all = Stream.generate(() ->
                            random(random, 3) + " " + "+-*/".charAt(random.nextInt(4)) + " x * " + random(random, 2))
                    .limit(50)
                    .toArray(String[]::new);
            List<List<Row>> expected = rewrite.variants().stream()
                    .map(variant ->
                            MovedRows.of(rewrite, variant).selectExpr(all).collectAsList())
                    .toList();
            for (int e = 0; e < all.length; e++) {
                List<Row> found = score(all[e], rewrite).orElseThrow().collect();
                for (int v = 0; v < expected.size(); v++) {
                    for (int i = 0; i < found.size(); i++) {
                        double wanted = expected.get(v).get(i).get(e) instanceof Double value && Double.isFinite(value)
                                ? value
                                : Double.NaN;
                        assertThat(Double.valueOf(ScoredRow.score(ScoredRow.packed(found.get(i), 0), v) + 0.0))
                                .as(all[e])
                                .isEqualTo(Double.valueOf(wanted + 0.0));
                    }
                }
            }
        } finally {
            Sparks.spark().conf().set("spark.sql.ansi.enabled", ansi);
        }
    }

    @Test
    void anythingElseIsLeftToSpark() {
        Rewrite rewrite = rewrite();
        Stream.of(
                        "x % 2",
                        "k % 2 * x",
                        "x + k % 2",
                        "pow(x, 2)",
                        "log(2, x)",
                        "CASE WHEN k > 1 THEN 1 + x ELSE 2 - k END",
                        "x -- k",
                        "coalesce(x + 1)",
                        "x * '2'",
                        "k div 2 * x",
                        "double(x > 1)")
                .forEach(sql -> assertThat(score(sql, rewrite)).as(sql).isEmpty());
    }
}
