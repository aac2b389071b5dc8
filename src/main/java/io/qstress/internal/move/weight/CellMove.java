package io.qstress.internal.move.weight;

import io.qstress.api.Results;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.Move;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.tilt.Cells;
import io.qstress.internal.tilt.Term;
import io.qstress.internal.tilt.Tilt;
import io.qstress.internal.tilt.Weights;
import io.qstress.internal.transport.MoveWords;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Multiplies each row's weight by a factor for each of its cells. θ scales the factors' logarithms.
 *
 * @param logs by column and cell. A column whose cells have no factors has none
 */
public record CellMove(Table table, List<CellColumn> columns, double[][] logs) implements Move {
    private static final int MOST_IN_WORDS = 3;

    /** A column whose relative entropy is below this share of the largest is left out of the words. */
    private static final double NOTABLE = 0.05;

    /** A pass that adds up the weight of each cell of some encoded columns, in a table that has them. */
    public static Weights.Pass pass(Table table, List<ColumnEncoding> encodings, List<Cells> cells, String stage) {
        return new WeightPass(
                table, encodings, cells.stream().map(own -> own.edges).toArray(double[][]::new), stage);
    }

    /** The factors with their logarithms multiplied by a number. They are not yet scaled to keep the total weight. */
    public Tilt tilt(double scale) {
        Term[] terms = IntStream.range(0, logs.length)
                .filter(c -> logs[c].length > 0)
                .mapToObj(c -> new Term(c, columns.get(c).cells(), logs[c]))
                .toArray(Term[]::new);
        return new Tilt(terms, Numbers.array(terms.length, unused -> scale), 0);
    }

    public FittedWeights fitted(List<Weights> weights) {
        return new FittedWeights(
                FittedWeights.CELLS, table.weight(), List.of(), encodings(), Lists.map(weights, Weights::tilt));
    }

    private List<ColumnEncoding> encodings() {
        return Lists.map(columns, column -> column.ruleSet().encoding());
    }

    /** The columns whose cells' shares change most, given those shares by column. */
    public String inWords(IntFunction<double[]> after) {
        double[] sizes = Numbers.array(
                columns.size(), c -> logs[c].length == 0 ? 0 : columns.get(c).kl(after.apply(c)));
        double largest = Arrays.stream(sizes).max().orElseThrow();
        List<String> phrases = IntStream.range(0, sizes.length)
                .filter(c -> sizes[c] > NOTABLE * largest)
                .boxed()
                .sorted(Comparator.comparingDouble(c -> -sizes[c]))
                .map(c -> columns.get(c).inWords(after.apply(c)))
                .filter(phrase -> !phrase.isEmpty())
                .toList();
        int told = Math.min(MOST_IN_WORDS, phrases.size());
        return MoveWords.join(phrases.subList(0, told), phrases.size() - told, "change");
    }

    @Override
    public List<Summaries.Request> requests(double[] thetas) {
        return Lists.flatMap(columns, column -> column.ruleSet().requests(thetas));
    }

    @Override
    public boolean movesAt(List<Summary> summaries, double theta) {
        return theta > 0 && tilt(1).terms.length > 0;
    }

    @Override
    public SolvedMove solve(List<Summary> summaries, double[] thetas) {
        return new Solved(thetas);
    }

    private final class Solved implements SolvedMove {
        private final double[] thetas;

        /** By column, the cells' edges and, in a numeric column, the finer ones that its curve needs. */
        private final double[][] edges = columns.stream().map(this::finer).toArray(double[][]::new);

        private final List<Weights> weights;

        Solved(double[] thetas) {
            this.thetas = thetas;
            weights = Weights.scaled(
                    Lists.indexed(thetas.length, t -> tilt(thetas[t])), new WeightPass(table, encodings(), edges));
        }

        private double[] finer(CellColumn column) {
            double[] more =
                    column.numeric() ? WeightProblem.edges(column.summary().steps()) : new double[0];
            return column.cells().cutAt(more).edges;
        }

        @Override
        public FittedMove fitted() {
            return CellMove.this.fitted(weights);
        }

        @Override
        public SolvedMove at(double[] others) {
            return new Solved(others);
        }

        @Override
        public void check(double theta) {}

        @Override
        public List<Goal> goals(int position) {
            return List.of();
        }

        @Override
        public Optional<Weights> weights(int position) {
            return Optional.of(weights.get(position));
        }

        @Override
        public String inWords(int position) {
            return CellMove.this.inWords(c -> columns.get(c)
                    .cells()
                    .fold(new Cells(edges[c]), weights.get(position).sums().sharesOfAll(c)));
        }

        @Override
        public Optional<double[]> observedCurve(String name) {
            return Lists.first(columns, column -> column.name().equals(name) && column.numeric())
                    .map(column -> ResultRecords.Moved.levels()
                            .map(column.summary().steps()::quantile)
                            .toArray());
        }

        @Override
        public Account account(List<Summary> answers, double[] totals) {
            List<List<Results.Moved>> moved = Lists.map(
                    weights,
                    own -> Lists.indexed(
                            columns.size(),
                            c -> SolvedWeights.column(
                                    columns.get(c).ruleSet(),
                                    columns.get(c).summary().steps(),
                                    edges[c],
                                    own.sums(),
                                    c,
                                    List.of(),
                                    List.of())));
            return new Account(
                    Lists.map(columns, column -> column.ruleSet().observed(List.of(column.summary()))),
                    moved,
                    SolvedWeights.fewRows(thetas, weights));
        }
    }
}
