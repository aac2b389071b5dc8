package io.qstress.internal.move.weight;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.ColumnRules;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.tilt.Tilt;
import io.qstress.internal.tilt.TiltSums;
import io.qstress.internal.tilt.Weights;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** A reweighting at some θ. */
final class SolvedWeights implements SolvedMove {

    /** Fewer effective rows than this share of the baseline's are worth a warning. */
    private static final double FEW = 0.1;

    private final WeightProblem problem;
    private final double[] thetas;
    private final List<Optional<Weights>> found;

    private SolvedWeights(WeightProblem problem, double[] thetas, List<Optional<Weights>> found) {
        this.problem = problem;
        this.thetas = thetas;
        this.found = found;
    }

    static SolvedMove of(WeightProblem problem, double[] thetas) {
        List<List<List<Goal>>> asked =
                Arrays.stream(thetas).mapToObj(problem::goals).toList();
        if (problem.starts(asked).contains(Optional.<Tilt>empty())) {
            Arrays.stream(thetas).forEach(problem::check);
        }
        return new SolvedWeights(problem, thetas, problem.solve(asked));
    }

    private Weights met(int position) {
        return found.get(position).orElseThrow(() -> problem.refusal(thetas[position]));
    }

    @Override
    public Optional<Weights> weights(int position) {
        return Optional.of(met(position));
    }

    @Override
    public FittedWeights fitted() {
        List<Tilt> tilts = Lists.indexed(thetas.length, t -> met(t).tilt());
        return new FittedWeights(
                FittedWeights.KIND,
                problem.move.table().weight(),
                problem.move.perturbations(),
                problem.pass.encodings(),
                tilts);
    }

    @Override
    public SolvedMove at(double[] others) {
        return of(problem, others);
    }

    @Override
    public void check(double theta) {
        problem.check(theta);
    }

    @Override
    public void confirm(int position) {
        met(position);
    }

    @Override
    public List<Goal> goals(int position) {
        return problem.goals(thetas[position]).stream().flatMap(List::stream).toList();
    }

    @Override
    public Optional<double[]> observedCurve(String column) {
        List<ColumnRules> all = problem.move.all();
        IntPredicate numbers = d -> all.get(d).encoding().column().equals(column)
                && all.get(d).encoding().kind() == ColumnEncoding.Kind.VALUE;
        Optional<TableMarginal> steps = IntStream.range(0, all.size())
                .filter(numbers)
                .mapToObj(problem::steps)
                .findFirst();
        return steps.map(own -> ResultRecords.Moved.levels().map(own::quantile).toArray());
    }

    @Override
    public Account account(List<Summary> answers, double[] totals) {
        List<ColumnRules> all = problem.move.all();
        return new Account(
                Lists.indexed(all.size(), d -> all.get(d).observed(problem.summaries.get(d))),
                Lists.indexed(thetas.length, this::moved),
                fewRows(thetas, Lists.indexed(thetas.length, this::met)));
    }

    /** A warning where the weights of any θ rest on few rows. */
    static List<String> fewRows(double[] thetas, List<Weights> weights) {
        int thinnest = IntStream.range(0, thetas.length)
                .boxed()
                .min(Comparator.comparingDouble(t -> weights.get(t).sums().effectiveRows()))
                .orElseThrow();
        TiltSums sums = weights.get(thinnest).sums();
        String warning = "At theta = " + Numbers.exact(thetas[thinnest]) + " the new weights leave "
                + Numbers.rounded(sums.effectiveRows(), 3) + " effective rows of "
                + Numbers.rounded(sums.effectiveRowsBefore(), 3)
                + ", so a few rows decide the figures. Use a smaller move, or mode = move.";
        return sums.effectiveRows() < FEW * sums.effectiveRowsBefore() ? List.of(warning) : List.of();
    }

    private List<Results.Moved> moved(int position) {
        Weights weights = met(position);
        List<List<Goal>> parts = problem.goals(thetas[position]);
        List<ColumnRules> all = problem.move.all();
        List<Results.Moved> moved = new ArrayList<>();
        int first = 0;
        for (int d = 0; d < all.size(); d++) {
            ColumnRules ruleSet = all.get(d);
            List<Results.Constraint> constraints = new ArrayList<>();
            List<Results.StatisticTarget> statistics = new ArrayList<>();
            if (d < problem.columns.size()) {
                problem.columns.get(d).report(parts.get(d), weights, first, constraints::add, statistics::add);
                first += statistics.size() + 2 * constraints.size();
            } else {
                requireNonNull(problem.ranks).report(parts.get(parts.size() - 1), weights, first).stream()
                        .filter(pair -> pair.column().equals(ruleSet.encoding().column()))
                        .forEach(statistics::add);
            }
            moved.add(column(
                    ruleSet, problem.steps(d), problem.pass.edges()[d], weights.sums(), d, constraints, statistics));
        }
        return moved;
    }

    /** One encoded column under new weights, with the targets that it has met. Its place is that among the pass's columns. */
    static Results.Moved column(
            ColumnRules ruleSet,
            TableMarginal steps,
            double[] edges,
            TiltSums sums,
            int place,
            List<Results.Constraint> constraints,
            List<Results.StatisticTarget> statistics) {
        String name = ruleSet.encoding().column();
        double[] shares = sums.shares(place);
        if (ruleSet.encoding().kind() == ColumnEncoding.Kind.VALUE) {
            return new ResultRecords.Moved(
                    name,
                    0,
                    Double.NaN,
                    Double.NaN,
                    0,
                    edges[0] + sums.meanOffset(place),
                    constraints,
                    curve(steps, edges, shares),
                    statistics);
        }
        double[] observed = ruleSet.shares(steps);
        return ResultRecords.Moved.of(
                name,
                Lists.concat(
                        statistics,
                        ruleSet.others(observed)
                                .mapToObj(c -> ruleSet.share(c, observed[c], Double.NaN)
                                        .met(shares[c], 0))
                                .toList()));
    }

    /** Within a bin, the rows are taken to keep their old proportions. */
    private static List<Double> curve(TableMarginal steps, double[] edges, double[] shares) {
        int last = IntStream.range(0, edges.length)
                .filter(bin -> shares[bin] > 0)
                .max()
                .orElse(0);
        return ResultRecords.Moved.levels()
                .mapToObj(level -> {
                    int bin = 0;
                    double below = 0;
                    while (bin < last
                            && (shares[bin] == 0 || below + shares[bin] < level - TableMarginal.WEIGHT_SLACK)) {
                        below += shares[bin++];
                    }
                    double from = bin == 0 ? 0 : steps.rank(edges[bin - 1]);
                    double within = Math.max(1e-6, Math.min(1, (level - below) / shares[bin]));
                    return Math.min(
                            edges[bin], steps.quantile(Math.min(1, from + within * (steps.rank(edges[bin]) - from))));
                })
                .toList();
    }
}
