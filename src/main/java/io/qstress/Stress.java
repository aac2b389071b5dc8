package io.qstress;

import static io.qstress.Input.plus;
import static io.qstress.Input.plusAll;

import io.qstress.api.Checked;
import io.qstress.api.Correlation;
import io.qstress.api.Drift;
import io.qstress.api.Fairness;
import io.qstress.api.Gate;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Monotone;
import io.qstress.api.NamedStress;
import io.qstress.api.Perturbation;
import io.qstress.api.ReportDetails;
import io.qstress.api.Results;
import io.qstress.api.SecondTable;
import io.qstress.api.Segments;
import io.qstress.api.Shapley;
import io.qstress.api.Worst;
import io.qstress.internal.analysis.SliceRequest;
import io.qstress.internal.analysis.StressRequest;
import io.qstress.internal.analysis.WorstRequest;
import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.drift.DriftRequest;
import io.qstress.internal.gate.GateRequest;
import io.qstress.internal.input.Readings;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.run.Ending;
import io.qstress.internal.run.FittedJob;
import io.qstress.internal.run.JobCheck;
import io.qstress.internal.run.JobRequest;
import io.qstress.internal.run.ValidationRequest;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/**
 * A stress test: a table, how its columns should move, and what to ask of a model on the moved rows.
 *
 * <pre>{@code
 * Results results = Stress.of(table)
 *         .perturb(Perturbation.of("income").shift(0.8, Target.times(0.9), Target.times(1.1)))
 *         .model(Model.sql("income > 3 * debt"))
 *         .run();
 * }</pre>
 *
 * <p>It runs in the table's session and follows that session's settings, ANSI mode among them.
 */
public final class Stress {
    private final Input input;
    private List<Perturbation> perturbations = List.of();
    private double @Nullable [] thetas;
    private long seed;
    private @Nullable Model model;
    private @Nullable Model challenger;
    private List<NamedStress> stresses = List.of();
    private List<Derivation> derived = List.of();
    private List<OwnMetric> metrics = List.of();
    private List<GateRequest> gates = List.of();
    private @Nullable Shapley shapley;
    private List<SliceRequest> slices = List.of();
    private boolean breaking;
    private @Nullable Worst worst;
    private @Nullable Drift drift;
    private JobRequest.@Nullable Scan scan;
    private @Nullable String scanMetric;
    private double @Nullable [] scanThetas;
    private List<Monotone> monotone = List.of();
    private List<Fairness> fairness = List.of();
    private @Nullable Segments segments;
    private boolean fullAudit;
    private Mode mode = Mode.MOVE;
    private List<Correlation> correlations = List.of();
    private @Nullable History history;
    private ReportDetails report = ReportDetails.of();
    private List<String> warnings = List.of();

    private Stress(Input input) {
        this.input = input;
    }

    /** Starts a test of rows at hand. */
    public static Stress of(Dataset<Row> rows) {
        return of(Input.of(rows));
    }

    /** Starts a test of any input. */
    public static Stress of(Input input) {
        return new Stress(input);
    }

    /** Adds columns to move, up to 500 in all. They move together, each by its own rules. */
    public Stress perturb(Perturbation... more) {
        return with(copy -> copy.perturbations = plusAll(perturbations, Arrays.asList(more)));
    }

    /** In place of {@link #perturb}, finds the stress: the worst within a budget, or the least that meets a condition. This needs a model. θ is by default 0.25, 0.5, 0.75 and 1, and always includes 1. */
    public Stress worst(Worst search) {
        return with(copy -> copy.worst = search);
    }

    /** Compares the input with a later table, and explains the change in the model's metrics. This needs a model, and no {@link #perturb}. */
    public Stress drift(Drift request) {
        return with(copy -> copy.drift = request);
    }

    /** Sets whether the rules are met by new values, which is the default, or by new weights. */
    public Stress mode(Mode how) {
        return with(copy -> copy.mode = how);
    }

    /** Adds pairs of columns whose dependence is stressed. This needs {@link Mode#REWEIGHT}. */
    public Stress correlation(Correlation... more) {
        return with(copy -> copy.correlations = plusAll(correlations, Arrays.asList(more)));
    }

    /** In place of {@link #perturb}, adds named stresses: up to 20, with 500 moved columns in all. */
    public Stress stresses(NamedStress... more) {
        return with(copy -> copy.stresses = plusAll(stresses, Arrays.asList(more)));
    }

    /**
     * Adds or replaces a column, up to 100 in all, as a Spark SQL expression of the input and of those derived before it. It is
     * computed before the moves and, unless its own values are perturbed, again after them.
     */
    public Stress derive(String column, String expression) {
        return with(copy -> copy.derived = plus(derived, new Derivation(column, expression)));
    }

    /**
     * Sets the intensities: up to 1,001 distinct values in [-1, 1]. The default is -1, -0.9, ..., 1, less a side on which
     * nothing moves, and just 1 where nothing depends on θ.
     */
    public Stress theta(double... values) {
        return with(copy -> copy.thetas = Thetas.of(values));
    }

    /** Sets {@code count} intensities from {@code from} to {@code to}, evenly spaced in decimal. */
    public Stress thetaGrid(double from, double to, int count) {
        return with(copy -> copy.thetas = Thetas.grid(from, to, count));
    }

    /** Sets the source of all randomness: samples, spread ties, the rows that change category or go missing, and Shapley effects. The default is 0. */
    public Stress seed(long value) {
        return with(copy -> copy.seed = value);
    }

    /** Sets the model, which is measured on the untouched rows and at every θ. A test that has one needs no stress. */
    public Stress model(Model audited) {
        return with(copy -> copy.model = audited);
    }

    /** Sets a second model, for the same rows. Its label, positive label, grades and favourable decision default to the first one's. */
    public Stress challenger(Model second) {
        return with(copy -> copy.challenger = second);
    }

    /**
     * Adds a metric, up to 20 in all: the weighted sum of a Spark SQL expression, which sees the moved row, {@code qstress_score}
     * and {@code qstress_baseline_score}. Rows in which it is null or NaN are skipped.
     */
    public Stress sum(String name, String expression) {
        return with(copy -> copy.metrics = plus(metrics, new OwnMetric(name, true, expression)));
    }

    /** As {@link #sum}, for a weighted mean. */
    public Stress mean(String name, String expression) {
        return with(copy -> copy.metrics = plus(metrics, new OwnMetric(name, false, expression)));
    }

    /** Adds a gate, up to 100 in all. One that fails throws nothing: see {@link Results#passed()}. */
    public Stress gate(String name, String require) {
        return with(copy -> copy.gates = plus(gates, new GateRequest(new Gate(name, require), null, 0)));
    }

    /**
     * Adds a gate that must hold in each group of a column that has at least {@code minRows} rows. The groups are the column's
     * slices, or else its values.
     */
    public Stress gate(String name, String require, String each, long minRows) {
        if (minRows < 1) {
            throw new InvalidJobException("Cannot use " + minRows + " as minRows: give 1 or more.");
        }
        return with(copy -> copy.gates = plus(gates, new GateRequest(new Gate(name, require), each, minRows)));
    }

    /** Asks for the model's Shapley effects. */
    public Stress shapley(Shapley request) {
        return with(copy -> copy.shapley = request);
    }

    /**
     * Sets up to ten columns, for each value of which the metrics are found too. Nulls are a group, and values beyond
     * the 50 most common share one. {@code qstress_grade} stands for the model's grade at the baseline.
     */
    public Stress slices(String... columns) {
        List<SliceRequest> byValue =
                Stream.of(columns).map(SliceRequest::byValue).toList();
        List<SliceRequest> cut = Lists.filter(slices, SliceRequest::cuts);
        return with(copy -> copy.slices = plusAll(byValue, cut));
    }

    /** Adds a numeric column to the sliced ones, cut at its quantiles into 2 to 50 bins. A bin includes its upper edge. */
    public Stress sliceByBins(String column, int bins) {
        return with(copy -> copy.slices = plus(slices, SliceRequest.byBins(column, bins)));
    }

    /** The same, cut at up to 49 rising edges. */
    public Stress sliceByEdges(String column, double... edges) {
        return with(copy -> copy.slices = plus(slices, SliceRequest.byEdges(column, edges)));
    }

    /** With true, finds the θ nearest 0 on each side, to within 0.01 and anywhere in [-1, 1], at which each gate fails. */
    public Stress breaking(boolean wanted) {
        return with(copy -> copy.breaking = wanted);
    }

    /**
     * Beside any stress, moves each of these columns in turn and ranks them by their effect on the model; with
     * none, each numeric column that the model reads. A column is stretched so that its median moves between its quartiles.
     */
    public Stress scan(String... columns) {
        return with(copy -> copy.scan = new JobRequest.Scan(List.of(columns), false, null, null));
    }

    /**
     * As {@link #scan}, and also ranks flags, categories and counts that are mostly one value. The most common value of such a
     * column loses or gains a quarter of the rows.
     */
    public Stress scanAll(String... columns) {
        return with(copy -> copy.scan = new JobRequest.Scan(List.of(columns), true, null, null));
    }

    /** Ranks a {@link #scan}'s columns by how far each takes this metric from its baseline. It may be any that a gate reads in a scenario. */
    public Stress scanMetric(String name) {
        return with(copy -> copy.scanMetric = name);
    }

    /** Gives a {@link #scan} intensities of its own, in place of the run's. */
    public Stress scanTheta(double... values) {
        return with(copy -> copy.scanThetas = Thetas.of(values));
    }

    /** Adds inputs along which the score must keep a direction, up to 100 in all. Gates read the violation rate as {@code monotone.COLUMN}. */
    public Stress monotone(Monotone... more) {
        return with(copy -> copy.monotone = plusAll(monotone, Arrays.asList(more)));
    }

    /** Adds columns whose groups' decisions are compared, up to 10 in all. Gates read {@code fairness.COLUMN.approvalRatio} and {@code fairness.COLUMN.oddsGap}. */
    public Stress fairness(Fairness... more) {
        return with(copy -> copy.fairness = plusAll(fairness, Arrays.asList(more)));
    }

    /** Searches for the segments on which the model is biased, wrong or fragile. */
    public Stress segments(Segments search) {
        return with(copy -> copy.segments = search);
    }

    /**
     * With true, adds all that needs no choice: a scan, each numeric input's direction, noise, missing values, the worst move, the worst mix of rows, and
     * the segments. A part that does not apply is left out, and {@link Results#audit()} says why. The test's own moves become a stress named {@code perturb} or {@code worst}.
     */
    public Stress fullAudit(boolean wanted) {
        return with(copy -> copy.fullAudit = wanted);
    }

    /** Gives the report a title, an owner, notes or signers. */
    public Stress report(ReportDetails details) {
        return with(copy -> copy.report = details);
    }

    /** Makes each run append its metrics to a history. */
    public Stress history(History table) {
        return with(copy -> copy.history = table);
    }

    /** Adds a sentence to the results' warnings, such as a doubt about where the targets came from. */
    public Stress warning(String sentence) {
        return with(copy -> copy.warnings = plus(warnings, sentence));
    }

    /** Summarizes the perturbed columns and finds their maps. All questions about the model are left aside, and the model serves only a search for the {@link #worst} stress. */
    public Fitted fit() {
        boolean searches = worst != null
                || stresses.stream().anyMatch(stress -> stress.worst().isPresent());
        JobRequest request = request(
                null,
                null,
                searches
                        ? new JobRequest.Questions(models(), metrics, List.of(), null, List.of(), false)
                        : JobRequest.Questions.NONE,
                ValidationRequest.NONE);
        try (Ending ending = new Ending()) {
            FittedJob fitted = FittedJob.fit(JobCheck.validate(request, input.open(seed, request.readings()), ending));
            return new Fitted(fitted.fit(), fitted.warnings());
        }
    }

    /** Measures everything that was asked, and writes nothing but the history. */
    public Results run() {
        return audit().results();
    }

    /** As {@link #run()}, and writes the output folder: the moved rows, the maps, the results and the report. */
    public Results run(Output output) {
        return audit(output).results();
    }

    /** As {@link #run()}, and keeps what it takes to give the moved rows and the report afterwards. */
    public Audit audit() {
        return job().run(null);
    }

    /** As {@link #run(Output)}, and keeps the same. */
    public Audit audit(Output output) {
        return job().run(output);
    }

    /** As {@link #check(Output)}, for a run that writes no folder. */
    public Checked check() {
        return job().check(null);
    }

    /**
     * Raises whatever {@link #run(Output)} would raise before it measures, tries the model on a few rows, and writes
     * nothing. An output folder that is taken gives only a warning.
     */
    public Checked check(Output output) {
        return job().check(output);
    }

    private Run job() {
        JobRequest request = request(
                scanRequest(),
                drift == null ? null : new DriftRequest(drift, opener(drift.later()), mode),
                new JobRequest.Questions(models(), metrics, gates, shapley, slices, breaking),
                new ValidationRequest(monotone, fairness, segments, fullAudit, Map.of()));
        return new Run(input, request, history == null ? null : history.writer(), report);
    }

    /** In an audit, a scan that is only adjusted still takes all inputs to the two ends. */
    private JobRequest.@Nullable Scan scanRequest() {
        if (scan == null && scanMetric == null && scanThetas == null) {
            return null;
        }
        List<String> columns = scan == null ? List.of() : scan.columns();
        double[] used = scanThetas != null ? scanThetas : fullAudit ? new double[] {-1, 1} : thetas;
        return new JobRequest.Scan(
                columns, (scan != null && scan.all()) || (fullAudit && columns.isEmpty()), scanMetric, used);
    }

    private JobRequest request(
            JobRequest.@Nullable Scan scanned,
            @Nullable DriftRequest toExplain,
            JobRequest.Questions questions,
            ValidationRequest validation) {
        if (!stresses.isEmpty() && !(perturbations.isEmpty() && correlations.isEmpty() && worst == null)) {
            throw new InvalidJobException(
                    "Cannot use " + (worst != null ? "worst" : perturbations.isEmpty() ? "correlation" : "perturb")
                            + " with stresses: make those moves one more named stress.");
        }
        List<StressRequest> moves = stresses.isEmpty()
                ? List.of(new StressRequest(
                        null,
                        perturbations,
                        worst == null ? thetas : WorstRequest.thetas(thetas, true),
                        mode,
                        correlations,
                        worst == null ? null : request(worst)))
                : Lists.map(stresses, this::request);
        return new JobRequest(moves, derived, seed, scanned, toExplain, questions, validation, warnings);
    }

    private StressRequest request(NamedStress stress) {
        double[] own = stress.thetas().isEmpty()
                ? thetas
                : BoundStress.within(stress.name(), () -> Thetas.of(Numbers.array(stress.thetas())));
        WorstRequest search = stress.worst().map(this::request).orElse(null);
        double[] used = search == null
                ? own
                : BoundStress.within(
                        stress.name(),
                        () -> WorstRequest.thetas(own, !stress.thetas().isEmpty()));
        return new StressRequest(
                stress.name(), stress.perturbations(), used, stress.mode().orElse(mode), stress.correlations(), search);
    }

    private WorstRequest request(Worst search) {
        return new WorstRequest(search, search.budgetTable().map(this::opener).orElse(null));
    }

    private Function<Readings, OpenedTable> opener(SecondTable given) {
        if (given instanceof Input other) {
            return readings -> other.open(seed, readings);
        }
        throw new InvalidJobException("Cannot read this kind of second table: give an io.qstress.Input.");
    }

    private List<Model> models() {
        if (challenger == null) {
            return Stream.ofNullable(model).toList();
        } else if (model == null) {
            throw new InvalidJobException("Cannot use a challenger without a model: make it the model.");
        }
        Model second =
                challenger.label().or(model::label).map(challenger::label).orElse(challenger);
        if (second.positiveLabel().isEmpty()) {
            second = model.positiveLabel().map(second::positiveLabel).orElse(second);
        }
        if (second.grades().isEmpty() && !model.grades().isEmpty()) {
            second = second.grades(Numbers.array(model.grades()));
        }
        if (second.gradeNames().isEmpty() && second.grades().equals(model.grades())) {
            second = second.gradeNames(model.gradeNames());
        }
        if (second.favourable().isEmpty()) {
            second = model.favourable().map(second::favourable).orElse(second);
        }
        return List.of(model, second);
    }

    private Stress with(Consumer<Stress> change) {
        Stress copy = new Stress(input);
        copy.perturbations = perturbations;
        copy.thetas = thetas;
        copy.seed = seed;
        copy.model = model;
        copy.challenger = challenger;
        copy.stresses = stresses;
        copy.derived = derived;
        copy.metrics = metrics;
        copy.gates = gates;
        copy.shapley = shapley;
        copy.slices = slices;
        copy.breaking = breaking;
        copy.worst = worst;
        copy.drift = drift;
        copy.scan = scan;
        copy.scanMetric = scanMetric;
        copy.scanThetas = scanThetas;
        copy.monotone = monotone;
        copy.fairness = fairness;
        copy.segments = segments;
        copy.fullAudit = fullAudit;
        copy.mode = mode;
        copy.correlations = correlations;
        copy.history = history;
        copy.report = report;
        copy.warnings = warnings;
        change.accept(copy);
        return copy;
    }
}
